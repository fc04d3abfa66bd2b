//! The arrays of a function. A solver's private copy shares long ones until it is first updated.

use dpg_linalg::{Result, memory, parallel};
use std::ops::Deref;
use std::sync::Arc;

pub struct Parameters<const K: usize> {
    shared: Option<Arc<[Vec<f64>; K]>>,
    /// The arrays, if none are shared. Otherwise they are empty, and a private copy has room here.
    own: [Vec<f64>; K],
}

fn each<T, const K: usize>(
    sources: [T; K],
    make: impl Fn(T) -> Result<Vec<f64>>,
) -> Result<[Vec<f64>; K]> {
    let mut arrays = [const { Vec::new() }; K];
    for (array, source) in arrays.iter_mut().zip(sources) {
        *array = make(source)?;
    }
    Ok(arrays)
}

impl<const K: usize> Parameters<K> {
    pub fn new(arrays: [Vec<f64>; K]) -> Self {
        if arrays.iter().any(|array| parallel::is_long(array.len())) {
            return Self { shared: Some(Arc::new(arrays)), own: [const { Vec::new() }; K] };
        }
        Self { shared: None, own: arrays }
    }

    pub fn copy_of(arrays: [&[f64]; K]) -> Result<Self> {
        each(arrays, memory::copy).map(Self::new)
    }

    /// A copy for which [`Self::exclusive`] allocates nothing.
    pub fn private_copy(&self) -> Result<Self> {
        let own = match &self.shared {
            Some(shared) => each(shared.each_ref(), |array| memory::reserved(array.len()))?,
            None => each(self.own.each_ref(), |array| memory::copy(array))?,
        };
        Ok(Self { shared: self.shared.clone(), own })
    }

    /// The arrays, to be changed for this function alone.
    pub fn exclusive(&mut self) -> Result<&mut [Vec<f64>; K]> {
        if let Some(shared) = &mut self.shared {
            if let Some(arrays) = Arc::get_mut(shared) {
                std::mem::swap(arrays, &mut self.own);
            } else if self.own.iter().zip(&**shared).all(|(own, all)| own.capacity() >= all.len()) {
                self.own.iter_mut().zip(&**shared).for_each(|(own, all)| own.extend(all));
            } else {
                self.own = each(shared.each_ref(), |array| memory::copy(array))?;
            }
            self.shared = None;
        }
        Ok(&mut self.own)
    }
}

impl<const K: usize> Deref for Parameters<K> {
    type Target = [Vec<f64>; K];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.shared.as_deref().unwrap_or(&self.own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_reaches_no_other_copy_whichever_comes_first() -> Result<()> {
        for length in [3, 100_000] {
            for order in [[0, 1, 2], [2, 1, 0], [1, 0, 2]] {
                let original = Parameters::new([vec![7.0; length], vec![8.0; length]]);
                let copy = original.private_copy()?;
                let mut all = [copy.private_copy()?, copy, original];
                for k in order {
                    all[k].exclusive()?[1][0] += k as f64;
                }
                for (k, [first, second]) in all.iter().map(Deref::deref).enumerate() {
                    assert!(*first == vec![7.0; length] && second[1..] == vec![8.0; length - 1]);
                    assert_eq!(second[0], 8.0 + k as f64);
                }
            }
        }
        Ok(())
    }
}
