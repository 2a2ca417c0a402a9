// Splits the targets among MPI ranks: mpirun -n 2 mpi_targets. Each rank holds the whole scene and density,
// and takes a device by its rank on its own machine. The first prints the velocities.
#include <mpi.h>

#ifdef WITH_CUDA
#include <cuda_runtime_api.h>
#endif

#include <cmath>
#include <iomanip>
#include <iostream>
#include <s3q/s3q.hpp>

namespace {

constexpr int kTargets = 301;

// Returns the device, or -1 if there is none.
int choose_device() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int local_rank = 0;
  MPI_Comm_rank(machine, &local_rank);
  MPI_Comm_free(&machine);
  const auto devices = static_cast<int>(s3q::system_info().cuda_devices.size());
  if (devices == 0) return -1;
#ifdef WITH_CUDA
  if (cudaSetDevice(local_rank % devices) != cudaSuccess) throw std::runtime_error("cannot use the device");
#endif
  return local_rank % devices;
}

// The targets lie on a spiral just outside the body.
std::vector<double> velocities(int first, int end) {
  s3q::Scene scene;
  scene.add(s3q::Surface(s3q::Shape::spheroid(1, 3), {.polar_nodes = 24, .azimuthal_nodes = 12}));
  std::vector<double> density;
  for (const s3q::Node& node : scene.nodes()) density.insert(density.end(), {1, node.position[2], 0});

  std::vector<double> points;
  for (int i = first; i < end; ++i) {
    const double theta = 3.0 * i / kTargets;
    const double radius = 1.001 * std::sin(theta);
    points.insert(points.end(), {radius * std::cos(i), radius * std::sin(i), 3.003 * std::cos(theta)});
  }
  s3q::Plan plan(scene, s3q::Kernel::stokes_single(), {.tolerance = 1e-10});
  plan.set_targets(points);
  std::vector<double> result(points.size());
  plan.evaluate(density, result);
  return result;
}

void run() {
  int rank = 0, ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int device = choose_device();
  std::cerr << "rank " + std::to_string(rank) +
                   (device < 0 ? ": CPU" : ": device " + std::to_string(device)) + '\n';

  const auto first_of = [&](int r) { return r * kTargets / ranks; };
  const std::vector<double> own = velocities(first_of(rank), first_of(rank + 1));
  std::vector<int> starts, counts;
  for (int r = 0; r < ranks; ++r) {
    starts.push_back(3 * first_of(r));
    counts.push_back(3 * (first_of(r + 1) - first_of(r)));
  }
  std::vector<double> all(rank == 0 ? 3 * kTargets : 0);
  MPI_Gatherv(own.data(), counts[rank], MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, 0,
              MPI_COMM_WORLD);
  for (std::size_t i = 0; i < all.size(); ++i)
    std::cout << std::setprecision(17) << all[i] << (i % 3 == 2 ? '\n' : ' ');
}

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);  // the library's threads never call MPI
  try {
    run();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}
