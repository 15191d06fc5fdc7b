procedure Area(width: int, height: int) returns (area: int)
  requires width >= 0 && height >= 0;
  ensures area >= 0;
  ensures area <= width * height; // POST
{
  var rows: int;
  area, rows := 0, 0;
  while (rows < height)
    invariant 0 <= rows && rows <= height && area >= 0;
    invariant area == width * rows; // INVARIANT
  {
    area, rows := area + width, rows + 1;
    assert width * rows == rows * width;
  }
}
