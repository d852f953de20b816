//! For /build: the plan that was posted as `groups`, which the new one starts from and has to beat.

use super::grouping::{Posted, sequence_of};
use crate::api::messages::{Findings, Refusal};
use crate::api::model::{Model, PostedGroups, Promiser};
use crate::api::reading::Decimal;
use crate::plan::{Base, Frozen, Previous};
use crate::search::{Limits, Status};
use crate::shop::{Assignment, ClockTime, Cost, GroupSequence, Grouping, OpId, Order};

/// Operations have the ids of the model's shop.
pub struct EarlierPlan {
    /// The posted groups, and then each new operation alone.
    pub sequence: GroupSequence,
    assignment: Assignment,
    /// Its posted order, and the value of that.
    order: Order,
    value: Cost,
    /// `None` if it lacks some operations.
    evaluated: Option<Previous>,
    pub frozen: Frozen,
    /// The operations that the posted groups lack.
    pub new: Vec<OpId>,
}

impl EarlierPlan {
    /// `model` must still be on the machines of `groups`.
    pub fn new(
        mut groups: PostedGroups,
        model: &Model,
        frozen_until: Option<Decimal>,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<Self, Refusal> {
        let shop = &model.shop;
        let is_new = groups.append_new(model, findings);
        let sequence = groups.sequence(model, findings)?;
        let frozen = frozen_until.map_or_else(Frozen::default, |until| {
            let is_early = |ClockTime(start)| until.number().exceeds(model.checked.time_scale.number(start));
            Frozen::of(shop, &sequence, |op, start| !is_new[op] && is_early(start))
        });
        let mut order = frozen.ahead_of(&sequence.origin);
        order.retain(|&op| model.number_of(op).is_some());
        let evaluated = (!is_new.contains(&true)).then(|| Previous::of(shop, &sequence, limits));
        Ok(Self {
            value: shop.value(&order),
            assignment: shop.assignment().to_vec(),
            sequence,
            order,
            evaluated,
            frozen,
            new: shop.ids().filter(|&op| is_new[op]).collect(),
        })
    }

    /// `None` if it lacks some operations.
    pub fn guarantee(&self) -> Option<Cost> {
        self.evaluated.as_ref().map(|evaluated| evaluated.guarantee)
    }

    /// Where the search for a base starts: the posted order, or its best case if nothing but the objective counts.
    pub fn start(&self, model: &Model, minds_promises: bool) -> &Order {
        match &self.evaluated {
            Some(best) if !minds_promises && self.frozen.is_empty() && model.shop.value(&best.order) < self.value => {
                &best.order
            }
            _ => &self.order,
        }
    }

    /// The posted order as the base, unless `found` misses less, or misses as much and has a better value. The
    /// promised dates must have no chance.
    pub fn unless_beaten(
        &self,
        found: Base,
        model: &mut Model,
        promiser: &mut Promiser,
        limits: &Limits,
    ) -> Result<Base, Refusal> {
        let is_beaten = if !model.checked.has_promised_dates() {
            found.value < self.value
        } else {
            let mut miss = |order: &[OpId], assignment: &[u32]| {
                model.assign(assignment);
                let (_, sequence) = sequence_of(model, &self.frozen.narrowest(order))?;
                Ok::<_, Refusal>(promiser.promises(model, &sequence, &[], limits.seed, limits).miss)
            };
            (miss(&found.order, &found.assignment)?, found.value) < (miss(&self.order, &self.assignment)?, self.value)
        };
        if is_beaten {
            return Ok(found);
        }
        model.assign(&self.assignment);
        Ok(found.with_schedule(&model.shop, self.order.clone()))
    }

    /// `model` must be on the machines of this plan.
    pub fn as_base(&self, model: &Model) -> Base {
        // It counts as found and not as given, so that a limit which it cannot keep is raised as for any other.
        Base { status: Some(Status::TimeLimit), ..Base::given(&model.shop, self.order.clone()) }
    }

    pub fn value(&self) -> Cost {
        self.value
    }

    /// Its groups, if `base` is their order.
    pub fn groups_on(&self, base: &Base) -> Option<Posted> {
        if base.order != self.order || base.assignment != self.assignment {
            return None;
        }
        let original = |op: OpId| self.sequence.origin[op];
        let mut grouping = Grouping::with_capacity(self.sequence.groups.len(), self.order.len());
        // Those beyond the shop's own operations are fences between rosters.
        for group in self.sequence.groups.iter().filter(|group| original(group.first()).index() < self.order.len()) {
            grouping.push(group.ops().map(original));
        }
        Some(Posted { grouping, guarantee: self.guarantee() })
    }
}
