/* The single layer of 1 on a sphere of radius 2, from C. It is 2 inside, and 4 / r outside. */
#include <math.h>
#include <s3q/s3q.h>
#include <stdio.h>
#include <stdlib.h>

static void check(s3q_status status) {
  if (status == S3Q_OK) return;
  fprintf(stderr, "s3q: %s\n", s3q_last_message());
  exit(EXIT_FAILURE);
}

static s3q_scene* make_scene(void) {
  s3q_shape* shape;
  s3q_surface* surface;
  s3q_scene* scene;
  check(s3q_shape_spheroid(2, 2, &shape));
  check(s3q_surface_create(shape, 16, 16, 1, NULL, 0, &surface));
  check(s3q_scene_create(&scene));
  check(s3q_scene_add(scene, surface, NULL, NULL, NULL, 1));
  s3q_surface_free(surface);
  s3q_shape_free(shape);
  return scene;
}

int main(void) {
  const double tolerance = 1e-11;
  const double points[] = {2 - 1e-9, 0, 0, 0, 2.5, 0};
  double u[2];
  s3q_scene* scene = make_scene();
  s3q_options* options;
  s3q_plan* plan;

  const int64_t nodes = s3q_scene_node_count(scene);
  double* density = malloc(nodes * sizeof *density);
  if (density == NULL) return EXIT_FAILURE;
  for (int64_t i = 0; i < nodes; ++i) density[i] = 1;

  check(s3q_options_create(&options));
  check(s3q_options_set_number(options, "tolerance", tolerance));
  check(s3q_plan_create(scene, "laplace-single", options, &plan));
  check(s3q_plan_set_targets(plan, 2, points, NULL));
  check(s3q_plan_evaluate(plan, density, nodes, u, 2, NULL));
  printf("inside %.9f, outside %.9f\n", u[0], u[1]);

  s3q_plan_free(plan);
  s3q_options_free(options);
  s3q_scene_free(scene);
  free(density);
  return fabs(u[0] - 2) < 2 * tolerance && fabs(u[1] - 1.6) < 2 * tolerance ? EXIT_SUCCESS : EXIT_FAILURE;
}
