// What the MPI examples share: each rank takes a device by its rank on its own machine.
#pragma once

#include <mpi.h>

#ifdef WITH_CUDA
#include <cuda_runtime_api.h>
#endif

#include <iomanip>
#include <iostream>
#include <s3q/s3q.hpp>

namespace example {

// Returns the device, or -1 if there is none.
inline int choose_device() {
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

// This rank among all, which share out so many items.
class Rank {
 public:
  Rank() {
    MPI_Comm_rank(MPI_COMM_WORLD, &index_);
    MPI_Comm_size(MPI_COMM_WORLD, &count_);
  }

  int index() const { return index_; }
  int first(int items) const { return index_ * items / count_; }
  int end(int items) const { return (index_ + 1) * items / count_; }

  // Every rank gets the numbers of all, where each item has so many.
  std::vector<double> gather(const std::vector<double>& own, int items, int each) const {
    std::vector<int> starts, counts;
    for (int rank = 0; rank < count_; ++rank) {
      starts.push_back(rank * items / count_ * each);
      counts.push_back((rank + 1) * items / count_ * each - starts.back());
    }
    std::vector<double> all(static_cast<std::size_t>(items) * each);
    MPI_Allgatherv(own.data(), counts[index_], MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                   MPI_DOUBLE, MPI_COMM_WORLD);
    return all;
  }

 private:
  int index_ = 0, count_ = 1;
};

// The first rank prints the vectors that `run` returns.
inline void run_on_ranks(int argc, char** argv, std::vector<double> (*run)(const Rank& rank)) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);  // the library's threads never call MPI
  try {
    const Rank rank;
    const int device = choose_device();
    std::cerr << "rank " + std::to_string(rank.index()) +
                     (device < 0 ? ": CPU" : ": device " + std::to_string(device)) + '\n';
    const std::vector<double> all = run(rank);
    for (std::size_t i = 0; rank.index() == 0 && i < all.size(); ++i)
      std::cout << std::setprecision(17) << all[i] << (i % 3 == 2 ? '\n' : ' ');
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}

}  // namespace example
