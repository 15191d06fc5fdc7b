//! Derives the owned and assigning forms of an operator from its form on two references.

macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident) => {
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
    };
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign_method:ident) => {
        forward_operator!($type, $trait, $method);
        impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign_method(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        }
    };
}

/// Everything that follows from `+`, `-`, `*`, negation and `cmp` on references.
macro_rules! forward_ring {
    ($type:ty) => {
        forward_operator!($type, Add, add, AddAssign, add_assign);
        forward_operator!($type, Sub, sub, SubAssign, sub_assign);
        forward_operator!($type, Mul, mul, MulAssign, mul_assign);
        impl std::ops::Neg for $type {
            type Output = $type;
            #[inline]
            fn neg(self) -> $type {
                -&self
            }
        }
        impl PartialOrd for $type {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
        impl Default for $type {
            fn default() -> Self {
                Self::ZERO
            }
        }
        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}

pub(crate) use {forward_operator, forward_ring};
