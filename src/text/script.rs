//! Which script a text is in.

/// The scripts that search treats differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Script {
    Arabic,
    Latin,
    /// Any other script, or no letters at all.
    Other,
}

impl Script {
    /// The script of most of the letters.
    pub fn of(text: &str) -> Self {
        let (mut arabic, mut latin, mut other) = (0_usize, 0_usize, 0_usize);
        for script in text.chars().map(Self::of_letter) {
            arabic += usize::from(script == Some(Self::Arabic));
            latin += usize::from(script == Some(Self::Latin));
            other += usize::from(script == Some(Self::Other));
        }
        match [arabic, latin, other] {
            [arabic, latin, other] if arabic > 0 && arabic >= latin && arabic >= other => Self::Arabic,
            [_, latin, other] if latin > 0 && latin >= other => Self::Latin,
            _ => Self::Other,
        }
    }

    /// The script of a letter; none for digits, marks and punctuation.
    #[inline]
    pub fn of_letter(letter: char) -> Option<Self> {
        match letter {
            'a'..='z' | 'A'..='Z' => Some(Self::Latin),
            '\u{621}'..='\u{64A}' => Some(Self::Arabic),
            '\0'..='\u{BF}' | '\u{2B0}'..='\u{36F}' => None,
            '\u{F8}'..='\u{2AF}' | '\u{1E00}'..='\u{1EFF}' => Some(Self::Latin),
            '،' | '\u{2000}'..='\u{206F}' => None,
            'À'..='Ö' | 'à'..='ö' => Some(Self::Latin),
            _ if !letter.is_alphabetic() => None,
            '\u{C0}'..='\u{F7}' => Some(Self::Latin),
            '\u{600}'..='\u{6FF}' | '\u{750}'..='\u{77F}' | '\u{870}'..='\u{8FF}' => Some(Self::Arabic),
            '\u{FB50}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}' => Some(Self::Arabic),
            _ => Some(Self::Other),
        }
    }
}

/// An Arabic-Indic or Persian digit as its ASCII one; any other character unchanged.
pub fn ascii_digit(character: char) -> char {
    let zero = match character {
        '٠'..='٩' => '٠',
        '۰'..='۹' => '۰',
        _ => return character,
    };
    char::from_digit(u32::from(character) - u32::from(zero), 10).unwrap_or(character)
}
