// Input that is unusual but fine, and callers that share the process with the library.
#include <sys/mman.h>

#include <future>

#include "host/backend/cpu/block.hpp"
#include "host/support/system.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/rules.hpp"

namespace s3q::testing {
namespace {

using Extremes = OnEachBackend;
S3Q_ON_EACH_BACKEND(Extremes);

constexpr std::int64_t kPast32Bits = (std::int64_t{1} << 32) + 5;

TEST_P(Extremes, BodiesMayLieInsideOneAnother) {
  Scene scene = one_body(Shape::spheroid(2, 2), {4, 4});
  scene.add(Surface(Shape::spheroid(1, 1.999), {4, 4}));
  const Values found = evaluate(scene, Kernel::laplace_double(), Values(32, 1.0),
                                {0, 0, 1.9989, 0, 0, 1.9995, 0, 0, 2.0001}, with({.tolerance = 1e-10}))
                           .values;
  EXPECT_LE(largest_difference(found, {-2, -1, 0}), 1e-10);
}

// At the distance d outside a unit sphere of density 1, u = exp(-κd) (1 - exp(-2κ)) / (2κ (1 + d)).
TEST_P(Extremes, YukawaMayHaveAWavenumberOfAThousand) {
  constexpr double kDecay = 1000;
  for (const double distance : {1e-9, 1e-3, 1.0}) {
    const Values found =
        evaluate(one_body(Shape::spheroid(1, 1), {4, 4}), Kernel::yukawa_single(kDecay), Values(16, 1.0),
                 {0.6 * (1 + distance), 0, 0.8 * (1 + distance)}, with({.tolerance = 1e-11}))
            .values;
    EXPECT_NEAR(found[0], std::exp(-kDecay * distance) / (2 * kDecay * (1 + distance)), 1e-11);
  }
}

TEST(LargeSizes, OfScenesAndMatricesAreCountedIn64Bits) {
  const Surface fine(Shape::spheroid(1, 1), {4, 4096, 1024});
  Scene scene;
  for (int i = 0; i < 300; ++i) scene.add(fine);
  Plan plan(scene, Kernel::stokes_single(), {.backend = Backend::kCpu});
  plan.set_targets(Values(3));
  Values result(3);
  EXPECT_TRUE(refuses([&] { plan.evaluate(Values(3), result); }, "on 5033164800 nodes needs 15099494400"));

  Plan dense(one_body(Shape::spheroid(1, 1), {100, 100}), Kernel::stokes_single(),
             {.backend = Backend::kCpu});
  Values targets;
  for (int i = 0; i < 50'000; ++i) append(targets, {1.001, 0, 0});
  dense.set_targets(targets);
  EXPECT_EQ(dense.near_correction_size().entries, 4'500'000'000);
  EXPECT_TRUE(refuses([&] { dense.near_correction(); }, "4500000000 entries", ErrorCode::kLimitExceeded));
}

// Only the pages that are touched take memory.
TEST(LargeSizes, OfTargetsAreIndexedIn64Bits) {
  constexpr std::size_t kBytes = 4 * sizeof(double) * (kPast32Bits + 1);
  void* memory =
      mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  ASSERT_NE(memory, MAP_FAILED);
  auto* points = static_cast<double*>(memory);
  double* result = points + 3 * (kPast32Bits + 1);

  const RulesAndDensity built(one_body(Shape::spheroid(1, 1), {4, 4}), Kernel::laplace_double(), {},
                              Values(16, 1.0));
  const host::NumeratorFfts ffts(built.rules);
  const host::SweepRequest request{.density = &built.density};
  host::Progress progress(1);
  host::PanelTree tree(built.rules, 1 << 20);
  host::BlockEvaluator block({built.rules, request, host::cpu_stages(), ffts, progress, 1 << 20}, 0, tree,
                             cpu::kMaxPackWidth);
  const auto run = [&] {
    block.evaluate({.points = {.data = points, .size = 3 * (kPast32Bits + 1)}}, kPast32Bits, 1, result,
                   nullptr);
  };
  points[3 * kPast32Bits] = 0.999;
  run();
  EXPECT_NEAR(result[kPast32Bits], -1, 1e-8);
  points[3 * kPast32Bits] = 1;
  EXPECT_TRUE(refuses(run, "target 4294967301 lies on", ErrorCode::kTargetOnSurface));
  munmap(memory, kBytes);
}

TEST(Threads, MakePlansOfManyLengthsAtOnce) {
  const auto work = [](int first_count) {
    for (int count = first_count; count < first_count + 20; ++count) {
      const Values found =
          evaluate(one_body(Shape::spheroid(1, 1), {2, count}), Kernel::helmholtz_single(1e-9),
                   Values(std::size_t{4} * count, 1.0), {0, 0, 0.9}, {.backend = Backend::kCpu})
              .values;
      EXPECT_NEAR(found[0], 1, 1e-8);
    }
  };
  const std::array threads{std::async(std::launch::async, work, 3), std::async(std::launch::async, work, 23),
                           std::async(std::launch::async, work, 43)};
}

}  // namespace
}  // namespace s3q::testing
