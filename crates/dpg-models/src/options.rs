//! Named arrays, by which a model takes more than its plain arguments.

use dpg_linalg::{Result, check, fail, memory};

/// Options of a model: arrays of numbers, by name. A switch is 0 or 1, and a matrix goes row after
/// row. A model refuses a name that it does not know.
#[derive(Debug, Clone, Default)]
pub struct Options(Vec<(String, Vec<f64>)>);

impl Options {
    /// Sets an option to a copy of `values`. With none it is not given.
    pub fn set(&mut self, name: &str, values: &[f64]) -> Result<&mut Self> {
        let values = memory::copy(values)?;
        self.0.retain(|option| option.0 != name);
        memory::extend(&mut self.0, (!values.is_empty()).then(|| (name.to_owned(), values)))?;
        Ok(self)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.0.iter().map(|(name, values)| (&name[..], &values[..]))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&[f64]> {
        self.all().find(|option| option.0 == name).map(|option| option.1)
    }

    /// Refuses all names but these.
    pub(crate) fn allow(&self, known: &[&[&str]]) -> Result<()> {
        self.all().try_for_each(|(name, _)| require_known(name, known))
    }

    pub(crate) fn require(&self, name: &str) -> Result<&[f64]> {
        let Some(values) = self.get(name) else {
            fail!(InvalidArgument, "the option {name} is missing")
        };
        Ok(values)
    }

    /// A whole number below `end`.
    pub(crate) fn index(&self, name: &str, end: usize) -> Result<Option<usize>> {
        let Some(values) = self.get(name) else { return Ok(None) };
        check::length(name, values.len(), 1)?;
        let holds = values[0] >= 0.0 && values[0] < end as f64 && values[0].fract() == 0.0;
        check::scalar(name, values[0], holds, &format!("a whole number from 0 to {}", end - 1))?;
        Ok(Some(values[0] as usize))
    }

    pub(crate) fn switch(&self, name: &str) -> Result<bool> {
        Ok(self.index(name, 2)? == Some(1))
    }

    /// Whether each entry of `data` is missing, by the options `missing` and `nan_is_missing`.
    /// Refuses an entry that is neither missing nor finite. `None` if all are known.
    pub(crate) fn missing(&self, name: &str, data: &[f64]) -> Result<Option<Vec<bool>>> {
        let (flags, nan_is_missing) = (self.get("missing"), self.switch("nan_is_missing")?);
        if flags.is_none() && !nan_is_missing {
            return check::finite(name, data).map(|()| None);
        }
        if let Some(flags) = flags {
            check::length("missing", flags.len(), data.len())?;
            check::each("missing", flags, |flag| flag == 0.0 || flag == 1.0, "0 or 1")?;
        }
        let is_missing = |i: usize| {
            flags.is_some_and(|flags| flags[i] == 1.0) || (nan_is_missing && data[i].is_nan())
        };
        let missing = memory::collect((0..data.len()).map(is_missing))?;
        check::finite(name, &known(data, &missing)?)?;
        Ok(missing.contains(&true).then_some(missing))
    }
}

/// The names of [`Options::missing`].
pub(crate) const MISSING: &[&str] = &["missing", "nan_is_missing"];

/// `data` with zeros where it is missing.
pub(crate) fn known(data: &[f64], missing: &[bool]) -> Result<Vec<f64>> {
    memory::collect(
        data.iter().zip(missing).map(|(&value, &missing)| if missing { 0.0 } else { value }),
    )
}

pub(crate) fn require_known(name: &str, known: &[&[&str]]) -> Result<()> {
    if !known.iter().any(|names| names.contains(&name)) {
        fail!(
            InvalidArgument,
            "there is no option {name:?}; expected one of {}",
            known.concat().join(", ")
        );
    }
    Ok(())
}
