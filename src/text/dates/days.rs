//! Days and months, gathered into the number of their year.

use super::calendar::Era;
use super::signs::{Number, Sign};

pub fn gather(signs: &[Sign]) -> Vec<Sign> {
    let mut gathered = Vec::with_capacity(signs.len());
    let mut rest = signs;
    while let [first, after @ ..] = rest {
        let (sign, after) = match in_figures(rest).or_else(|| in_words(rest)) {
            Some((number, after)) => (Sign::Number(number), after),
            None => (*first, after),
        };
        gathered.push(sign);
        rest = after;
    }
    gathered
}

fn up_to(most: u8, number: &Number) -> Option<u8> {
    u8::try_from(number.value).ok().filter(|&value| number.digits <= 2 && value <= most)
}

fn on(year: &Number, month: u8, day: Option<u8>) -> Number {
    Number { month: Some(month).filter(|&month| month > 0), day: day.filter(|&day| day > 0), ..*year }
}

/// `1506-05-16`, `22-12-911`, `5/16/1906`, `1985-04`, `04/1985`.
fn in_figures(signs: &[Sign]) -> Option<(Number, &[Sign])> {
    use Sign::{Dash, Number as N, Slash, Stop};
    if let [N(a), one @ (Dash | Slash | Stop), N(b), other, N(c), rest @ ..] = signs
        && one == other
    {
        let day =
            |year: &Number, month, day| (year.digits > 2).then_some(on(year, up_to(12, month)?, Some(up_to(31, day)?)));
        if let Some(day) = day(a, b, c).or_else(|| day(c, b, a)).or_else(|| day(c, a, b)) {
            return Some((day, rest));
        }
    }
    match signs {
        // 1905-06 is two years, as cataloguers write them; 21 to 41 are the seasons of EDTF.
        [N(year), Dash, N(part), rest @ ..] if year.digits == 4 && part.digits == 2 => {
            let later_year = part.value > year.value % 100;
            let month = up_to(12, part).filter(|_| !later_year || year.value >= 2000);
            Some((on(year, month.or(up_to(41, part).filter(|_| !later_year).map(|_| 0))?, None), rest))
        }
        [N(month), Slash | Stop, N(year), rest @ ..] if year.digits == 4 => {
            Some((on(year, up_to(12, month)?, None), rest))
        }
        _ => None,
    }
}

/// `16 May 1506`, `May 16, 1506`, `1875 November 9`, `20-24 Jan. 1986`, `12 رجب 1320`.
fn in_words(signs: &[Sign]) -> Option<(Number, &[Sign])> {
    use Sign::{Break, Dash, Month, Number as N, Slash};
    let dated = |year: &Number, month: u8, era: Era, day| Number {
        era: Some(era).filter(|&era| era != Era::Common),
        ..on(year, month, day)
    };
    if let [N(year), Month(month, era), rest @ ..] = signs
        && year.digits > 2
    {
        return Some(match rest {
            [N(day), rest @ ..] if day.digits <= 2 => (dated(year, *month, *era, up_to(31, day)), rest),
            _ => (dated(year, *month, *era, None), rest),
        });
    }
    let (mut months, mut days) = (Vec::new(), Vec::new());
    let mut rest = signs;
    while let [sign, after @ ..] = rest {
        match sign {
            Month(month, era) => months.push((*month, *era)),
            N(day) if day.digits <= 2 && day.value <= 31 => days.push(up_to(31, day)?),
            N(year) => {
                let &(month, era) = months.first()?;
                let day = days.first().copied().filter(|_| days.len() == 1);
                return Some((dated(year, if months.len() == 1 { month } else { 0 }, era, day), after));
            }
            Dash | Slash | Break if rest.len() < signs.len() => {}
            _ => return None,
        }
        rest = after;
    }
    None
}
