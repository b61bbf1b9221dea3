/* A subject for an audit: the area that a circle and a box share, by the usual formula in doubles.

   cc -O2 -o circle_in_box circle_in_box.c -lm
   robustconic audit --command ./circle_in_box --shape circle --cell box */

#include <math.h>
#include <stdio.h>

/* The area under the circle about the origin, from 0 to x. */
static double under_arc(double x, double r) { return (x * sqrt((r - x) * (r + x)) + r * r * asin(x / r)) / 2; }

/* The signed area of the disc's part between the origin and the corner (x, y). */
static double quadrant(double x, double y, double r) {
  double u = fmin(fabs(x), r);
  double v = fmin(fabs(y), r);
  double knee = fmin(u, sqrt((r - v) * (r + v)));
  return copysign(1, x) * copysign(1, y) * (knee * v + (under_arc(u, r) - under_arc(knee, r)));
}

static double area(double cx, double cy, double r, const double box[4]) {
  double left = box[0] - cx, bottom = box[1] - cy, right = box[2] - cx, top = box[3] - cy;
  return (quadrant(right, top, r) - quadrant(left, top, r)) - (quadrant(right, bottom, r) - quadrant(left, bottom, r));
}

int main(void) {
  int count;
  double v[7];
  while (scanf("%d", &count) == 1 && count == 7) {
    for (int i = 0; i < count; i++)
      if (scanf("%lf", &v[i]) != 1) return 1;
    printf("%.17g\n", area(v[0], v[1], v[2], &v[3]));
    fflush(stdout);
  }
  return 0;
}
