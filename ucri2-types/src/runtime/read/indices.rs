//! A set of field indices.

/// It allocates only for a struct with more than 64 fields.
#[derive(Default)]
pub(super) struct Indices {
    low: u64,
    high: Vec<usize>,
}

impl Indices {
    /// The set with a bit for each of the indices below 64.
    pub fn of_bits(low: u64) -> Self {
        Self { low, high: Vec::new() }
    }

    pub fn low_bits(&self) -> u64 {
        self.low
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        if index < 64 { self.low >> index & 1 == 1 } else { self.high.contains(&index) }
    }

    /// Whether `index` is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        if index < 64 {
            self.low |= 1 << index;
        } else if is_new {
            self.high.push(index);
        }
        is_new
    }
}
