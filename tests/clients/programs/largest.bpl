procedure Largest(a: [int]int, n: int) returns (best: int)
  requires n > 0;
  ensures 0 <= best && best < n;
  ensures (forall k: int :: 0 <= k && k < n ==> a[k] <= a[best]); // POST
{
  var i: int;
  best, i := 0, 1;
  while (i < n)
    invariant 0 <= best && best < i && i <= n;
    invariant (forall k: int :: 0 <= k && k < i ==> a[k] <= a[best]); // INVARIANT
  {
    if (a[i] > a[best]) { best := i; }
    i := i + 1;
  }
}
