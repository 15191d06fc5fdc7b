method Largest(a: array<int>) returns (best: int)
  requires a.Length > 0
  ensures 0 <= best < a.Length
  ensures forall k :: 0 <= k < a.Length ==> a[k] <= a[best] // POST
{
  var i := 1;
  best := 0;
  while i < a.Length
    invariant 0 <= best < i <= a.Length
    invariant forall k :: 0 <= k < i ==> a[k] <= a[best] // INVARIANT
  {
    if a[i] > a[best] { best := i; }
    i := i + 1;
  }
}
