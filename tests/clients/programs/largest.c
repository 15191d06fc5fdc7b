/*@ requires n > 0 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures 0 <= \result < n;
    ensures greatest: \forall integer k; 0 <= k < n ==> a[k] <= a[\result]; // POST
*/
int largest(const int *a, int n) {
  int best = 0;
  /*@ loop invariant 0 <= best < i <= n;
      loop invariant \forall integer k; 0 <= k < i ==> a[k] <= a[best]; // INVARIANT
      loop assigns i, best;
  */
  for (int i = 1; i < n; i++)
    if (a[i] > a[best]) best = i;
  return best;
}
