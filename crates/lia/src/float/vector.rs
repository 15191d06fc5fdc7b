//! The two inner loops of dense algebra, with vector instructions chosen at run time.
//!
//! Every variant does the same operations in the same order, with no fused multiply-add, so results
//! do not depend on the processor.

/// Partial sums of an inner product: two AVX2 registers. It fixes the order of the additions.
const LANES: usize = 8;

/// Defines a function whose body is also compiled for AVX2, and used where the processor has that.
macro_rules! vectorised {
    ($(#[$doc:meta])* pub fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        #[inline]
        pub fn $name($($argument: $type),*) $(-> $result)? {
            #[inline(always)]
            fn portable($($argument: $type),*) $(-> $result)? $body

            #[cfg(target_arch = "x86_64")]
            #[expect(unsafe_code, reason = "there is no safe way to call code for a detected feature")]
            if std::arch::is_x86_feature_detected!("avx2") {
                #[target_feature(enable = "avx2")]
                fn wide($($argument: $type),*) $(-> $result)? {
                    portable($($argument),*)
                }
                // SAFETY: the processor has just been found to support AVX2.
                return unsafe { wide($($argument),*) };
            }
            portable($($argument),*)
        }
    };
}

vectorised! {
    /// `target += factor * source`.
    pub fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
        target.iter_mut().zip(source).for_each(|(x, y)| *x += factor * y);
    }
}

vectorised! {
    /// The inner product of two vectors of one length.
    pub fn dot(a: &[f64], b: &[f64]) -> f64 {
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        for (x, y) in a.iter().zip(b) {
            (0..LANES).for_each(|lane| sums[lane] += x[lane] * y[lane]);
        }
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f64>()
    }
}
