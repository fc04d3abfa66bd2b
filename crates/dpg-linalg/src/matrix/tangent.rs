//! The direction along which a derivative is taken.

use std::ops::Range;

/// A vector that is 0 except at some places. A derivative along it is read at the same places, so
/// its cost need not grow with the length of the whole vector.
#[derive(Debug, Clone, Copy)]
pub struct Tangent<'a> {
    places: &'a [u32],
    values: &'a [f64],
    /// What the stored places count from.
    origin: usize,
}

impl<'a> Tangent<'a> {
    /// `values` at the strictly ascending `places`.
    ///
    /// # Panics
    /// If their lengths differ.
    pub fn new(places: &'a [u32], values: &'a [f64]) -> Self {
        assert_eq!(places.len(), values.len());
        Self { places, values, origin: 0 }
    }

    /// Each place with its value.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        let places = self.places.iter().map(move |&place| place as usize - self.origin);
        places.zip(self.values.iter().copied())
    }

    /// The value at any place.
    pub fn at(self, place: usize) -> f64 {
        let found = self.places.binary_search_by_key(&(place + self.origin), |&p| p as usize);
        found.map_or(0.0, |k| self.values[k])
    }

    /// The part within a block of the vector, and which of the entries that is.
    pub fn within(self, block: Range<usize>) -> (Self, Range<usize>) {
        let count_before =
            |place| self.places.partition_point(|&p| (p as usize) < place + self.origin);
        let kept = count_before(block.start)..count_before(block.end);
        let (places, values) = (&self.places[kept.clone()], &self.values[kept.clone()]);
        (Self { places, values, origin: self.origin + block.start }, kept)
    }
}
