//! Whole-number variables, by best-first branch and bound. Stays make distant points dear, so the
//! search stays near the present values although nothing bounds the variables.

use super::{Solver, unbounded};
use crate::Error;
use crate::number::Point;
use crate::simplex::Col;

const MOST_NODES: usize = 2000;

struct Node {
    /// No point within the bounds costs less, level by level.
    cost: Vec<f64>,
    bounds: Vec<(Col, Point, Point)>,
    /// Its own best point has been found, and is whole.
    is_solved: bool,
}

impl Solver {
    /// An integer variable that is not at a whole number, and the whole number below it.
    fn fractional(&self) -> Option<(Col, f64)> {
        self.integers.iter().find_map(|&col| {
            let value = self.simplex.columns[col].value;
            let nearest = value.real.value.round();
            let order = value.compare(&Point::new(nearest, 0.0));
            order.is_ne().then_some((col, if order.is_lt() { nearest - 1.0 } else { nearest }))
        })
    }

    /// From a best point that may be fractional, moves to a best one that is not.
    pub(super) fn make_whole(&mut self) -> Result<(), Error> {
        self.search()?;
        // So far they are whole only up to the noise.
        for &col in &self.integers {
            let value = &mut self.simplex.columns[col].value;
            *value = Point::new(value.real.value.round(), 0.0);
        }
        Ok(())
    }

    fn search(&mut self) -> Result<(), Error> {
        if self.fractional().is_none() {
            return Ok(());
        }
        let mut open = vec![Node { cost: Vec::new(), bounds: Vec::new(), is_solved: false }];
        for _ in 0..MOST_NODES {
            let cheaper =
                |a: &usize, b: &usize| open[*a].cost.partial_cmp(&open[*b].cost).unwrap_or(a.cmp(b));
            let Some(cheapest) = (0..open.len()).rev().min_by(cheaper) else { return Err(Error::Infeasible) };
            let node = open.remove(cheapest);
            node.bounds.iter().for_each(|&(col, lower, upper)| self.simplex.set_bounds(col, lower, upper));
            let outcome = self.simplex.optimise().map(|()| self.branch(&node, &mut open));
            node.bounds
                .iter()
                .for_each(|&(col, ..)| self.simplex.set_bounds(col, unbounded().0, unbounded().1));
            match outcome {
                Ok(true) => return Ok(()),
                Ok(false) | Err(Error::Infeasible) => {}
                Err(error) => return Err(error),
            }
        }
        Err(Error::TooLarge)
    }

    /// At the node's best point: adds what follows from it to `open`, or says that it is the answer.
    fn branch(&self, node: &Node, open: &mut Vec<Node>) -> bool {
        let cost = self.simplex.costs();
        let Some((col, below)) = self.fractional() else {
            open.push(Node { cost, bounds: node.bounds.clone(), is_solved: true });
            return node.is_solved;
        };
        let column = &self.simplex.columns[col];
        let halves = [(column.lower, Point::new(below, 0.0)), (Point::new(below + 1.0, 0.0), column.upper)];
        for (lower, upper) in halves.into_iter().filter(|(lower, upper)| lower.real.value <= upper.real.value)
        {
            let mut bounds = node.bounds.clone();
            bounds.retain(|bound| bound.0 != col);
            bounds.push((col, lower, upper));
            open.push(Node { cost: cost.clone(), bounds, is_solved: false });
        }
        false
    }
}
