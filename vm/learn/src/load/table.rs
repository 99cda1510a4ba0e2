//! Tables of allowed rows.

use super::Loader;
use super::diagram::Diagram;
use crate::propagators::table::Table;
use crate::state::{Conflict, Outcome};
use crate::terms::{Lit, View};
use dml_model::Rows;

/// So many values are removed one by one, which later constraints can see. Wider gaps are skipped as a whole.
const FEW_REMOVALS: u64 = 256;

/// A table with more rows has a propagator in place of their literals. So has a diagram with more nodes.
const MOST_ROW_LITS: usize = 2000;
/// Once the model has so many clauses that it could do without, only tables of [`FEW_ROWS`] get more.
const MOST_ROW_CLAUSES: usize = 2_000_000;
const FEW_ROWS: usize = 32;

impl Loader<'_> {
    /// Leaves the view only these values, which are sorted and distinct, and gives their literals.
    pub(super) fn restrict(&mut self, view: View, values: &[i64]) -> Outcome<Vec<Lit>> {
        let (&low, &high) = values.first().zip(values.last()).ok_or(Conflict)?;
        self.confine(view, low, high)?;
        if self.size(view) <= values.len() as u64 + FEW_REMOVALS {
            let mut others =
                self.values(view).into_iter().filter(|value| values.binary_search(value).is_err());
            others.try_for_each(|value| self.bind(view, value, Lit::FALSE))?;
        } else {
            for pair in values.windows(2) {
                let gap = [self.at_most(view, pair[0]), self.at_least(view, pair[1])];
                self.clause(&gap)?;
            }
        }
        values.iter().map(|&value| self.equal(view, value)).collect()
    }

    /// If `lit` is true, one of the supports is. They are among `all` literals of which one is true anyway.
    pub(super) fn post_support(
        &mut self,
        lit: Lit,
        supports: impl ExactSizeIterator<Item = Lit>,
        all: usize,
    ) -> Outcome {
        if supports.len() == all {
            return Ok(());
        }
        self.clause(&supports.chain([!lit]).collect::<smallvec::SmallVec<[Lit; 16]>>())
    }

    pub fn post_table(&mut self, items: &[View], rows: &Rows) -> Outcome {
        let columns: Vec<usize> = (0..items.len()).filter(|&at| self.value(items[at]).is_none()).collect();
        let is_possible =
            |row: &&[i64]| row.iter().zip(items).all(|(&cell, &item)| self.contains(item, cell));
        let mut possible = rows.iter().filter(is_possible).peekable();
        possible.peek().ok_or(Conflict)?;
        let cells: Vec<i64> = possible.flat_map(|row| columns.iter().map(|&at| row[at])).collect();
        if columns.is_empty() {
            return Ok(());
        }
        let items: Vec<View> = columns.iter().map(|&at| items[at]).collect();
        let mut rows: Vec<&[i64]> = cells.chunks_exact(items.len()).collect();
        rows.sort_unstable();
        rows.dedup();
        let most = if self.names.optional_clauses > MOST_ROW_CLAUSES { FEW_ROWS } else { MOST_ROW_LITS };
        if items.len() > 2 {
            let diagram = Diagram::of_rows(&rows)?;
            let size = diagram.node_count() + diagram.step_count();
            if diagram.node_count() <= most && size < rows.len() * items.len() / 2 {
                self.names.optional_clauses += size;
                return self.post_diagram(&items, &diagram);
            }
        }
        let columns = items.iter().enumerate().map(|(at, &item)| self.column(item, &rows, at));
        match &columns.collect::<Outcome<Vec<Column>>>()?[..] {
            [_] => Ok(()),
            [x, y] => {
                [(x, y), (y, x)].into_iter().try_for_each(|(ours, theirs)| self.post_partners(ours, theirs))
            }
            columns if rows.len() <= most => self.post_rows(columns),
            columns => {
                self.post_long_table(columns);
                Ok(())
            }
        }
    }

    fn column(&mut self, item: View, rows: &[&[i64]], at: usize) -> Outcome<Column> {
        let mut values: Vec<i64> = rows.iter().map(|row| row[at]).collect();
        values.sort_unstable();
        values.dedup();
        let places: Vec<usize> =
            rows.iter().map(|row| values.partition_point(|&value| value < row[at])).collect();
        let mut rows_of = vec![Vec::new(); values.len()];
        places.iter().enumerate().for_each(|(row, &place)| rows_of[place].push(row));
        Ok(Column { equals: self.restrict(item, &values)?, places, rows_of })
    }

    /// Each value of one column needs a value of the other that shares a row with it.
    fn post_partners(&mut self, ours: &Column, theirs: &Column) -> Outcome {
        ours.equals.iter().zip(&ours.rows_of).try_for_each(|(&equal, rows)| {
            self.post_support(equal, rows.iter().map(|&row| theirs.lit(row)), theirs.equals.len())
        })
    }

    fn post_long_table(&mut self, columns: &[Column]) {
        let (mut lits, mut cells) = (Vec::new(), vec![0; columns.len() * columns[0].places.len()]);
        for (at, column) in columns.iter().enumerate() {
            for (row, place) in column.places.iter().enumerate() {
                cells[row * columns.len() + at] = (lits.len() + place) as u32;
            }
            lits.extend(&column.equals);
        }
        let table = Table::new(lits, columns.len(), cells);
        let subscriptions = table.subscriptions(&self.engine.state);
        self.engine.add_propagator(table, subscriptions);
    }

    /// A literal for each row, which implies its values. Each value needs one of its rows.
    fn post_rows(&mut self, columns: &[Column]) -> Outcome {
        self.names.optional_clauses += columns.len() * columns[0].places.len();
        let mut chosen = Vec::new();
        for row in 0..columns[0].places.len() {
            let own = columns.iter().find(|column| column.rows_of[column.places[row]].len() == 1);
            let lit = own.map_or_else(|| self.engine.new_lit(), |column| column.lit(row));
            columns.iter().try_for_each(|column| self.clause(&[!lit, column.lit(row)]))?;
            chosen.push(lit);
        }
        for (&equal, rows) in columns.iter().flat_map(|column| column.equals.iter().zip(&column.rows_of)) {
            self.post_support(equal, rows.iter().map(|&row| chosen[row]), usize::MAX)?;
        }
        Ok(())
    }
}

struct Column {
    /// The literals of the values that occur in it.
    equals: Vec<Lit>,
    /// For each row, the place of its value among those.
    places: Vec<usize>,
    /// For each value, its rows.
    rows_of: Vec<Vec<usize>>,
}

impl Column {
    fn lit(&self, row: usize) -> Lit {
        self.equals[self.places[row]]
    }
}
