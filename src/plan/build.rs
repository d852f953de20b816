//! The base schedule that groups are built from, and how /build divides its time.

use std::time::Duration;

use crate::search::job_shop::{self, Unordered};
use crate::search::{Limits, Status};
use crate::shop::{Order, Shop, Value};

/// Merging has the first claim on the time: the search for a base leaves it this much for each operation.
const TIME_TO_MERGE: Duration = Duration::from_micros(25);

/// Of the rest, the search for a base takes this share.
const BASE_SHARE: f64 = 0.88;

pub struct Base {
    pub order: Order,
    pub value: Value,
    pub lower_bound: Value,
    /// `None` for one that was posted.
    pub status: Option<Status>,
}

impl Base {
    pub fn given(shop: &Shop, order: Order) -> Self {
        Self { value: shop.value(&order), lower_bound: Unordered::of(shop).lower_bound(shop), status: None, order }
    }

    pub fn search(shop: &Shop, limits: &Limits) -> Self {
        let found = job_shop::solve(shop, &limits.leaving(TIME_TO_MERGE * shop.len() as u32).for_share(BASE_SHARE));
        Self { order: found.order, value: found.value, lower_bound: found.bound, status: Some(found.status) }
    }
}
