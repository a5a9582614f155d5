//! Works out bonuses and priors only for the hits that could still reach the page.

use super::Score;
use super::evaluate::Evaluator;
use super::hits::{self, Hit};
use super::plan::Plan;
use super::query::Bonuses;
use crate::error::Result;

/// So few documents are sought among the hits one by one.
const RARE: u64 = 500;
/// With more hits than this, a sample of them is scored in full first, to learn what the page will take.
const WORTH_SAMPLING: usize = if cfg!(test) { 64 } else { 1024 };
const SAMPLE: usize = WORTH_SAMPLING / 8;
const FIRST_STRETCH: usize = WORTH_SAMPLING * 2;
const SAMPLED_FROM: usize = WORTH_SAMPLING * 16;

/// A bonus, and the most that it gives.
type Bonus<'a> = (Plan<'a>, Score);

impl Evaluator<'_> {
    /// Those of `found` that could be among the best `limit` and reach `floor`, with their bonuses but not their priors.
    pub fn contenders(&self, found: &[Hit], bonuses: &[Bonuses], limit: usize, mut floor: Score) -> Result<Vec<Hit>> {
        let plans = bonuses.iter().flat_map(|some| some.iter());
        let plans = plans.map(|bonus| Ok((Plan::of(bonus, self.segment)?, bonus.highest_score())));
        let mut bonuses: Vec<Bonus<'_>> = plans.collect::<Result<_>>()?;
        bonuses.retain(|(plan, _)| !plan.is_impossible());
        // Phrases cost most, so they wait until the others have thinned the field.
        bonuses.sort_by_cached_key(|(plan, _)| (!matches!(plan, Plan::Lists(_)), plan.bound()));
        let lucky = self.take_rare(&mut bonuses, found)?;
        if found.len() > WORTH_SAMPLING && limit < SAMPLE {
            floor = self.floor_from_sample(found, &bonuses, limit, floor)?;
        }

        let priors = &self.segment.columns().prior;
        let with_prior = |hit: &Hit| Hit { score: hit.score.saturating_add(priors.get(hit.doc)), ..*hit };
        let mut contenders = Vec::new();
        // In growing stretches, so that what the first ones earn rules out most of the rest.
        let (mut rest, mut lucky, mut stretch) = (found, lucky.as_slice(), FIRST_STRETCH);
        while !rest.is_empty() {
            let (some, lucky_here);
            (some, rest) = rest.split_at(if rest.len() / 2 < stretch { rest.len() } else { stretch });
            (lucky_here, lucky) =
                lucky.split_at(lucky.partition_point(|hit| rest.first().is_none_or(|next| hit.doc < next.doc)));
            floor = hits::bar(&Vec::from_iter(contenders.iter().map(with_prior)), limit, floor);
            hits::retain(&mut contenders, |hit| with_prior(hit).score >= floor);
            contenders.append(&mut self.finalists(some, lucky_here, &bonuses, limit, floor)?);
            stretch *= 4;
        }
        Ok(contenders)
    }

    /// Adds the bonuses one by one, dropping the hits that fall too far behind.
    fn finalists(
        &self,
        found: &[Hit],
        lucky: &[Hit],
        bonuses: &[Bonus<'_>],
        limit: usize,
        floor: Score,
    ) -> Result<Vec<Hit>> {
        let priors = &self.segment.columns().prior;
        let mut to_gain = bonuses.iter().map(|(_, most)| *most).fold(0, Score::saturating_add);
        let least = floor.saturating_sub(to_gain);
        let could_reach = |hit: &Hit| hit.score >= least.saturating_sub(priors.highest());
        let reaches = |hit: &Hit| hit.score.saturating_add(priors.get(hit.doc)) >= least;
        let mut finalists = hits::union(vec![hits::sifted(found, could_reach, reaches), lucky.to_vec()]);
        for (plan, most) in bonuses {
            let least = hits::bar(&finalists, limit, floor).saturating_sub(to_gain);
            hits::retain(&mut finalists, |hit| hit.score.saturating_add(priors.get(hit.doc)) >= least);
            self.reward(plan, &mut finalists)?;
            to_gain = to_gain.saturating_sub(*most);
        }
        Ok(finalists)
    }

    /// Takes out the bonuses that few earn, and gives the hits that earn any. Such a bonus is often a large one, and
    /// would keep all the rest in the running.
    fn take_rare(&self, bonuses: &mut Vec<Bonus<'_>>, found: &[Hit]) -> Result<Vec<Hit>> {
        let rare = bonuses.extract_if(.., |(plan, _)| matches!(plan, Plan::Lists(_)) && plan.bound() <= RARE);
        let earned = rare.map(|(plan, _)| self.matches(&plan, &(0..self.segment.max_doc())));
        let mut lucky = hits::in_at_least(1, earned.collect::<Result<_>>()?);
        hits::keep_common(&mut lucky, found);
        Ok(lucky)
    }

    /// A score that `limit` of the hits are sure to reach.
    fn floor_from_sample(&self, found: &[Hit], bonuses: &[Bonus<'_>], limit: usize, floor: Score) -> Result<Score> {
        let priors = &self.segment.columns().prior;
        let with_prior = |hit: &Hit| Hit { score: hit.score.saturating_add(priors.get(hit.doc)), ..*hit };
        let start = &found[..found.len().min(SAMPLED_FROM)];
        let least = hits::bar(start, 8 * SAMPLE, 0);
        let mut sample: Vec<Hit> = start.iter().filter(|hit| hit.score >= least).map(with_prior).collect();
        sample.select_nth_unstable_by_key(SAMPLE, |hit| !hit.score);
        sample.truncate(SAMPLE);
        sample.sort_unstable_by_key(|hit| hit.doc);
        bonuses.iter().try_for_each(|(plan, _)| self.reward(plan, &mut sample))?;
        Ok(hits::bar(&sample, limit, floor))
    }
}
