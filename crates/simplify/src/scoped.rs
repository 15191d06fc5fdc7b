//! A table by index whose changes a pop undoes.

/// Maps every index to a value, `T::default()` until set.
#[derive(Default)]
pub struct ScopedTable<T> {
    values: Vec<T>,
    /// Overwritten values; kept only inside a scope.
    log: Vec<(u32, T)>,
    marks: Vec<usize>,
}

impl<T: Copy + Default> ScopedTable<T> {
    /// The value at an index.
    #[inline]
    pub fn get(&self, index: usize) -> T {
        self.values.get(index).copied().unwrap_or_default()
    }

    /// Changes the value at an index until the current scope ends.
    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        if index >= self.values.len() {
            self.values.resize(index + 64, T::default());
        }
        let old = std::mem::replace(&mut self.values[index], value);
        if !self.marks.is_empty() {
            self.log.push((index as u32, old));
        }
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.marks.push(self.log.len());
    }

    /// Restores the values at the matching push.
    pub fn pop(&mut self) {
        let mark = self.marks.pop().expect("an open scope");
        for (index, old) in self.log.drain(mark..).rev() {
            self.values[index as usize] = old;
        }
    }
}
