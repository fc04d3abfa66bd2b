//! The direction along which a derivative is taken.

/// A vector that is 0 except at some places. A derivative along it is read at the same places, so
/// its cost need not grow with the length of the whole vector.
#[derive(Debug, Clone, Copy)]
pub struct Tangent<'a> {
    /// `None` for all places.
    places: Option<&'a [u32]>,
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
        Self { places: Some(places), values, origin: 0 }
    }

    /// A value for every place.
    pub fn dense(values: &'a [f64]) -> Self {
        Self { places: None, values, origin: 0 }
    }

    /// The values, in the order of their places.
    pub fn values(self) -> &'a [f64] {
        self.values
    }

    /// The same places with the first of these values.
    pub fn with_values(self, values: &'a [f64]) -> Self {
        Self { values: &values[..self.values.len()], ..self }
    }

    /// Each place with its value.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        let place = move |k: usize| self.places.map_or(k, |all| all[k] as usize - self.origin);
        self.values.iter().enumerate().map(move |(k, &value)| (place(k), value))
    }

    /// The value at any place.
    pub fn at(self, place: usize) -> f64 {
        let Some(places) = self.places else { return self.values[place] };
        let found = places.binary_search_by_key(&(place + self.origin), |&p| p as usize);
        found.map_or(0.0, |k| self.values[k])
    }

    /// Writes the whole vector.
    pub fn scatter(self, out: &mut [f64]) {
        out.fill(0.0);
        self.entries().for_each(|(i, value)| out[i] = value);
    }

    /// Removes and returns the part in the first `length` places. The rest then counts from 0.
    #[inline]
    pub fn split_off(&mut self, length: usize) -> Self {
        let end = self.origin + length;
        let count = self.places.map_or(length, |places| {
            places[..length.min(places.len())].partition_point(|&place| (place as usize) < end)
        });
        let front = Self {
            places: self.places.map(|p| &p[..count]),
            values: &self.values[..count],
            ..*self
        };
        *self = Self {
            places: self.places.map(|p| &p[count..]),
            values: &self.values[count..],
            origin: end,
        };
        front
    }
}
