// Each guard sends its pairs to the fallback, which then gives the right value.
#include <numbers>
#include "host/backend/cpu/evaluator.hpp"
#include "host/backend/cuda/evaluator.hpp"
#include "host/backend/report.hpp"
#include "host/near/mode_products.hpp"
#include "tests/reference/gauss.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/rules.hpp"

namespace s3q::testing {
namespace {

using Near = host::SweepRequest::Near;

class SafetyNets : public OnEachBackend {
 protected:
  static constexpr double kTolerance = 1e-9;

  struct Sweep {
    Values result, moments;
    Report report;
  };

  // A whole evaluation, with `harm` done to the surface's record first.
  static Sweep sweep(const Problem& problem, Near near,
                     const std::function<void(math::SurfaceRecord&)>& harm) {
    const RulesAndDensity built(make_scene(problem.bodies), problem.kernel,
                                with({.tolerance = kTolerance, .threads = 1}), problem.density);
    host::QuadratureRules rules(built.spec, built.analysis.spectra,
                                {.has_mode_integrals = near != Near::kIntegrate});
    harm(rules.surfaces.front());
    const host::DensityCoefficients density(
        rules, host::analyse(built.spec, problem.density).densities.front(), host::FarSamples::kWith);
    const auto evaluator = on_cuda() ? host::make_cuda_evaluator() : host::make_cpu_evaluator();
    const host::Targets targets = evaluator->copy_targets(host::as_array(std::span(problem.targets)), {});
    Sweep done{.result = {}, .moments = {}, .report = host::empty_report(targets.count())};
    host::SweepRequest request{.density = &density};
    if (near == Near::kIntegrate) {
      done.result.resize(targets.count() * built.spec.traits.outputs);
      request.result = host::as_array(std::span(done.result));
    } else {
      const math::SurfaceRecord& surface = rules.surfaces.front();
      const std::int64_t count = near == Near::kModeIntegrals
                                     ? std::int64_t{surface.terms} * surface.integral_columns
                                     : host::ModeProducts(built.spec.traits).mode_numbers(surface);
      done.moments.resize(targets.count() * count);
      request = {.far = host::SweepRequest::Far::kSkip,
                 .near = near,
                 .series = near == Near::kPotentialModes ? density.view().series : nullptr,
                 .visit = [&, count](int /*thread*/, const math::NearPair& pair, const double* moments) {
                   std::copy_n(moments, count, &done.moments[pair.index * count]);
                 }};
    }
    evaluator->sweep(rules, targets, request, done.report);
    return done;
  }

  static Problem close_targets(const Kernel& kernel) {
    const Body body{Outline::peanut(2.2), {8, 6}};
    Problem problem{{body}, kernel, smooth_density(make_scene({body}), kernel), {}};
    for (const double distance : {1e-3, -1e-7}) append(problem.targets, body.point(1.1, 2, distance));
    return problem;
  }

  static void lose_roots(math::SurfaceRecord& surface) { surface.swap_limits.newton_steps = 0; }
};
S3Q_ON_EACH_BACKEND(SafetyNets);

// On a patch 1e-6 wide the density's slope is a million times the promise's scale, and the tolerance is the
// tightest that the grid allows. The patch is straight, and the targets are exact in the body's frame, so
// nothing is forgiven.
TEST_P(SafetyNets, TermsThatCancelSendAWholeEvaluationToTheFallback) {
  constexpr double kStart = 1.5, kWidth = 1e-6, kTightest = 1.45e-8;
  const Body body{Outline::spherocylinder(1, 2 + std::numbers::pi / 3),
                  {.polar_nodes = 4, .azimuthal_nodes = 4, .patch_edges = {kStart, kStart + kWidth}}};
  const Kernel kernel = Kernel::stokes_double();
  Problem problem{{body}, kernel, {}, {}, {}, Output::kGradient};
  const auto nodes = reference::gauss_nodes(4);
  problem.density =
      sample(make_scene({body}), kernel, [&, i = 0](const Node& /*node*/, int /*channel*/) mutable {
        const int ring = i++ / 12;
        const auto t = static_cast<double>(nodes[ring % 4].t);
        return ring / 4 == 2 ? (1 - t * t) * t : 0;
      });
  for (const double share : {0.0, 0.03, 0.98})
    append(problem.targets, body.point(kStart + share * kWidth, 0, kWidth / 30));
  const Evaluation found = evaluate(problem, with({.tolerance = kTightest}));
  EXPECT_GT(found.report.fallback_pairs, 0);
  EXPECT_LE(Answer(problem).judge(found.values, kTightest).raw, 1);
  EXPECT_EQ(evaluate(problem, with({.tolerance = 100 * kTightest})).report.fallback_pairs, 0);
}

// A swapped panel has exactly one root, and no input is known on which Newton's method misses it. Nor is that
// proved, so the guard stays, and here the method is given no step.
TEST_P(SafetyNets, ALostRootSendsItsPairToTheFallback) {
  for (const Kernel& kernel :
       {Kernel::laplace_single(), Kernel::helmholtz_double(2), Kernel::stokes_double()}) {
    const Answer answer(close_targets(kernel), reference::Precision::kQuick);
    const Sweep found = sweep(answer.problem(), Near::kIntegrate, lose_roots);
    EXPECT_EQ(found.report.fallback_pairs, 2) << kernel.name();
    EXPECT_LE(answer.judge(found.result, kTolerance).raw, 1) << kernel.name();
  }
}

// Weights, tables and operators are all made of these.
TEST_P(SafetyNets, ModeIntegralsHaveBothGuards) {
  for (const Kernel& kernel : {Kernel::yukawa_double(0.5), Kernel::stokes_double()}) {
    const Problem problem = close_targets(kernel);
    for (const Near near : {Near::kModeIntegrals, Near::kPotentialModes}) {
      const Sweep sound = sweep(problem, near, [](math::SurfaceRecord& /*surface*/) {});
      EXPECT_EQ(sound.report.fallback_pairs, 0);
      // The first moment alone would pass this limit.
      const double limit =
          1.01 * std::max(std::abs(sound.moments.front()), std::abs(sound.moments[sound.moments.size() / 2]));
      const auto allow_little = [=](math::SurfaceRecord& surface) { surface.largest_magnitude = limit; };
      for (const Sweep& found : {sweep(problem, near, lose_roots), sweep(problem, near, allow_little)}) {
        EXPECT_EQ(found.report.fallback_pairs, 2) << kernel.name();
        EXPECT_LE(largest_difference(found.moments, sound.moments), 100 * kTolerance) << kernel.name();
      }
    }
  }
}

}  // namespace
}  // namespace s3q::testing
