//! Which nodes are violated, and how their weights grow and fade.

use crate::state::Tally;

const NOT_LISTED: u32 = u32::MAX;
/// Above this a weight makes all of them fade at once, long before a product could overflow.
const HEAVIEST: f64 = 1e12;

/// A set of nodes from which one can be drawn at random.
pub struct NodeSet {
    pub members: Vec<u32>,
    places: Vec<u32>,
}

impl NodeSet {
    pub fn new(count: usize) -> NodeSet {
        NodeSet { members: Vec::new(), places: vec![NOT_LISTED; count] }
    }

    #[inline]
    pub fn set(&mut self, node: u32, is_member: bool) {
        let place = self.places[node as usize];
        if is_member && place == NOT_LISTED {
            self.places[node as usize] = self.members.len() as u32;
            self.members.push(node);
        } else if !is_member && place != NOT_LISTED {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[node as usize] = NOT_LISTED;
        }
    }
}

#[derive(Default)]
pub struct Weights {
    /// The nodes whose weight is above 1.
    heavy: Vec<u32>,
    raises: usize,
}

/// How fast weights change.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The share of itself that a weight gains besides 1, so that it soon makes up for any difference in units.
    pub growth: f64,
    /// All weights fade after this many raises for each heavy node.
    pub memory: usize,
}

impl Weights {
    pub fn raise(&mut self, tallies: &mut [Tally], node: u32, pace: Pace) {
        let weight = &mut tallies[node as usize].weight;
        if *weight == 1.0 {
            self.heavy.push(node);
        }
        *weight += 1.0 + *weight * pace.growth;
        self.raises += 1;
        if *weight > HEAVIEST || self.raises > pace.memory * self.heavy.len() {
            self.fade(tallies, 0.5);
        }
    }

    /// Keeps this share of each weight.
    pub fn fade(&mut self, tallies: &mut [Tally], share: f64) {
        self.raises = 0;
        self.heavy.retain(|&node| {
            let weight = &mut tallies[node as usize].weight;
            *weight = (*weight * share).max(1.0);
            *weight > 1.0
        });
    }
}
