//! Works out scores, bonuses and priors only for the hits that could still reach the page.

use super::Score;
use super::bitmap::Bitmap;
use super::evaluate::Evaluator;
use super::found::{Found, Scores};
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
/// More matches than this are thinned out as a bitmap before any is scored.
const WORTH_THINNING: usize = WORTH_SAMPLING * 4;

fn most_to_gain(bonuses: &[Plan<'_>]) -> Score {
    bonuses.iter().map(Plan::highest_score).fold(0, Score::saturating_add)
}

impl Evaluator<'_> {
    /// Those of `found` that could be among the best `limit` and reach `floor`, with their bonuses but not their priors.
    pub fn contenders(&self, found: &Found<'_>, bonuses: &[Bonuses], limit: usize, floor: Score) -> Result<Vec<Hit>> {
        let plans = bonuses.iter().flat_map(|some| some.iter()).map(|bonus| Plan::of(bonus, self.segment));
        let mut bonuses: Vec<Plan<'_>> = plans.collect::<Result<_>>()?;
        bonuses.retain(|plan| !plan.is_impossible());
        // Phrases cost most, so they wait until the others have thinned the field.
        bonuses.sort_by_cached_key(|plan| (!matches!(plan, Plan::Lists(_)), plan.bound()));
        let mut lucky = self.take_rare(&mut bonuses)?;
        match &found.scores {
            Scores::Listed(hits) => {
                hits::keep_common(&mut lucky, hits);
                self.with_bonuses(hits, &lucky, &bonuses, limit, floor)
            }
            Scores::Owed(plan) => {
                hits::retain(&mut lucky, |hit| found.bitmap().has(hit.doc));
                let lucky = self.scored(plan, lucky)?;
                let floor = match floor == 0 && found.count() > WORTH_THINNING && limit < SAMPLE {
                    true => self.floor_from_best_lists(found, plan, &bonuses, limit)?,
                    false => floor,
                };
                let in_reach = self.in_reach(found, plan, floor.saturating_sub(most_to_gain(&bonuses)))?;
                self.with_bonuses(&hits::union(vec![in_reach, lucky.clone()]), &lucky, &bonuses, limit, floor)
            }
        }
    }

    /// Scores the matches that could come to `least` with their priors.
    fn in_reach(&self, found: &Found<'_>, plan: &Plan<'_>, least: Score) -> Result<Vec<Hit>> {
        let priors = &self.segment.columns().prior;
        let (reaching, least_prior) =
            (plan.reaching(least.saturating_sub(priors.highest())), least.saturating_sub(plan.highest_score()));
        let is_thinned = least > 0 && found.count() > WORTH_THINNING;
        let thinned = is_thinned.then(|| self.matching(&reaching, found.bitmap())).transpose()?;
        let docs = thinned.as_deref().map_or(found.bitmap(), Bitmap).docs();
        self.scored(&reaching, hits::unscored(docs.filter(|&doc| priors.get(doc) >= least_prior), 0))
    }

    /// Like [`Self::floor_from_sample`], for matches that have no scores yet.
    fn floor_from_best_lists(
        &self,
        found: &Found<'_>,
        plan: &Plan<'_>,
        bonuses: &[Plan<'_>],
        limit: usize,
    ) -> Result<Score> {
        let best = plan.reaching(plan.highest_score());
        let first = hits::unscored(Bitmap(&self.matching(&best, found.bitmap())?).docs().take(FIRST_STRETCH), 0);
        self.floor_from_sample(&self.scored(&best, first)?, bonuses, limit, 0)
    }

    /// `lucky` are those of `found` that have earned a rare bonus.
    fn with_bonuses(
        &self,
        found: &[Hit],
        lucky: &[Hit],
        bonuses: &[Plan<'_>],
        limit: usize,
        mut floor: Score,
    ) -> Result<Vec<Hit>> {
        if found.len() > WORTH_SAMPLING && limit < SAMPLE {
            floor = self.floor_from_sample(found, bonuses, limit, floor)?;
        }

        let priors = &self.segment.columns().prior;
        let with_prior = |hit: &Hit| Hit { score: hit.score.saturating_add(priors.get(hit.doc)), ..*hit };
        let mut contenders = Vec::new();
        // In growing stretches, so that what the first ones earn rules out most of the rest.
        let (mut rest, mut lucky, mut stretch) = (found, lucky, FIRST_STRETCH);
        while !rest.is_empty() {
            let (some, lucky_here);
            (some, rest) = rest.split_at(if rest.len() / 2 < stretch { rest.len() } else { stretch });
            (lucky_here, lucky) =
                lucky.split_at(lucky.partition_point(|hit| rest.first().is_none_or(|next| hit.doc < next.doc)));
            floor = hits::bar(&Vec::from_iter(contenders.iter().map(with_prior)), limit, floor);
            hits::retain(&mut contenders, |hit| with_prior(hit).score >= floor);
            contenders.append(&mut self.finalists(some, lucky_here, bonuses, limit, floor)?);
            stretch *= 4;
        }
        Ok(contenders)
    }

    /// Adds the bonuses one by one, dropping the hits that fall too far behind.
    fn finalists(
        &self,
        found: &[Hit],
        lucky: &[Hit],
        bonuses: &[Plan<'_>],
        limit: usize,
        floor: Score,
    ) -> Result<Vec<Hit>> {
        let priors = &self.segment.columns().prior;
        let mut to_gain = most_to_gain(bonuses);
        let least = floor.saturating_sub(to_gain);
        let could_reach = |hit: &Hit| hit.score >= least.saturating_sub(priors.highest());
        let reaches = |hit: &Hit| hit.score.saturating_add(priors.get(hit.doc)) >= least;
        let mut finalists = hits::union(vec![hits::sifted(found, could_reach, reaches), lucky.to_vec()]);
        for plan in bonuses {
            let least = hits::bar(&finalists, limit, floor).saturating_sub(to_gain);
            hits::retain(&mut finalists, |hit| hit.score.saturating_add(priors.get(hit.doc)) >= least);
            self.reward(plan, &mut finalists)?;
            to_gain = to_gain.saturating_sub(plan.highest_score());
        }
        Ok(finalists)
    }

    /// Takes out the bonuses that few earn, and gives the documents that earn any. Such a bonus is often a large one,
    /// and would keep all the rest in the running.
    fn take_rare(&self, bonuses: &mut Vec<Plan<'_>>) -> Result<Vec<Hit>> {
        let rare = bonuses.extract_if(.., |plan| matches!(plan, Plan::Lists(_)) && plan.bound() <= RARE);
        let earned = rare.map(|plan| self.matches(&plan, &(0..self.segment.max_doc())));
        Ok(hits::in_at_least(1, earned.collect::<Result<_>>()?))
    }

    /// A score that `limit` of the hits are sure to reach.
    fn floor_from_sample(&self, found: &[Hit], bonuses: &[Plan<'_>], limit: usize, floor: Score) -> Result<Score> {
        let priors = &self.segment.columns().prior;
        let with_prior = |hit: &Hit| Hit { score: hit.score.saturating_add(priors.get(hit.doc)), ..*hit };
        let start = &found[..found.len().min(SAMPLED_FROM)];
        let least = hits::bar(start, 8 * SAMPLE, 0);
        let mut sample: Vec<Hit> = start.iter().filter(|hit| hit.score >= least).map(with_prior).collect();
        if sample.len() > SAMPLE {
            sample.select_nth_unstable_by_key(SAMPLE, |hit| !hit.score);
            sample.truncate(SAMPLE);
        }
        sample.sort_unstable_by_key(|hit| hit.doc);
        bonuses.iter().try_for_each(|plan| self.reward(plan, &mut sample))?;
        Ok(hits::bar(&sample, limit, floor))
    }
}
