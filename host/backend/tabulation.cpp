#include "host/backend/tabulation.hpp"

#include <algorithm>
#include <cmath>

#include "host/backend/cell_filler.hpp"
#include "host/meridian/table_costs.hpp"
#include "host/support/progress.hpp"
#include "kernels/math/rules/classify.hpp"

namespace s3q::host {
namespace {

// A cell must save this many times its cost, since it may fail its check.
constexpr double kLeastReturn = 1.5;
// The memory budget goes in equal parts to the samples, the cells being filled, the finished cells, and the
// room that their vectors grow into.
constexpr std::size_t kBudgetParts = 4;

// A higher order needs fewer cells and fewer nodes in all, and has longer polynomials. Few targets leave most
// cells out whatever the order, so for them a lower one is cheaper.
int cell_order(double tolerance, std::int64_t targets) {
  constexpr std::array kOrders{8, 12, math::kMaxCellOrder};
  constexpr double kLoose = 1e-4, kMiddling = 3e-8;
  constexpr std::int64_t kFewTargets = 1000;
  const int step = tolerance >= kLoose ? 0 : tolerance >= kMiddling ? 1 : 2;
  return kOrders[step > 0 && targets < kFewTargets ? step - 1 : step];
}

// What all the groups of a call share.
struct Call {
  TargetEvaluator& evaluator;
  const QuadratureRules& rules;
  const Targets& targets;
  std::span<const double* const> densities;
  Stream stream;
  Tabulation built = {};
  std::size_t stored_bytes = 0;
  std::vector<double> sampled = {};  // the latest sample of the targets

  bool is_forced() const { return rules.spec.options.acceleration == Acceleration::kAlways; }
  std::size_t budget_part() const { return rules.spec.options.memory_budget / kBudgetParts; }

  // The work ahead is not known, so each step counts as a part of what is left of the first half.
  ProgressPart next_step() {
    constexpr double kShareOfBuilding = 0.5, kShareOfStep = 0.25;
    const double from = built.progress;
    built.progress = std::lerp(from, kShareOfBuilding, kShareOfStep);
    return {from, built.progress};
  }
};

// The table of each body of one group, for each density. Source n is density n / bodies on member n % bodies.
class GroupTabulation {
 public:
  GroupTabulation(Call& call, int surface)
      : call_(call),
        surface_(surface),
        places_(call.rules.of_surfaces[surface].places),
        tolerance_(call.rules.of_surfaces[surface].budget.tolerance /
                   static_cast<double>(call.rules.bodies.size())),
        order_(cell_order(tolerance_, call.targets.count())),
        costs_(call.rules, surface, order_) {
    constexpr std::size_t kFewestToShare = 3;
    shares_ = source_count() >= kFewestToShare && bytes_to_fill(1, true) <= call.budget_part() / 2;
  }

  bool may_pay() const {
    constexpr double kTightestNodes = 3e-14;  // below, rounding would fail every cell
    constexpr double kFewestCells = 24;       // with fewer targets than pay for so many, the sample misleads
    if (kNodeShare * tolerance_ < kTightestNodes) return false;
    const double pairs = static_cast<double>(call_.targets.count()) * static_cast<double>(source_count());
    return call_.is_forced() || pairs * costs_.largest_saving() >=
                                    kFewestCells * kLeastReturn * costs_.cell(source_count(), shares_);
  }

  void build() {
    CellPlanner planner(call_.rules, surface_, order_, samples(), least_saving(call_.densities.size()));
    std::optional<CellFiller> filler;
    for (std::vector<Region> regions = planner.take_proposals(); !regions.empty();
         regions = planner.take_proposals()) {
      for (std::span<const Region> rest = regions; !rest.empty() && !is_full_;) {
        std::vector<CellJob> jobs = take_jobs(rest);
        if (jobs.empty()) continue;
        if (!filler)
          filler.emplace(call_.evaluator, call_.stream, call_.rules, surface_, tolerance_, order_, series());
        const ProgressPart part = call_.next_step();
        shares_ ? filler->fill_by_shared_map(planner, jobs) : filler->fill_apart(planner, jobs);
        for (const CellJob& job : jobs) job.fits.back().holds() ? store(planner, job) : refine(planner, job);
      }
    }
    if (planner.tree->cells.empty()) return;
    planner.shorten_paths();
    for (std::size_t source = 0; source < source_count(); ++source) {
      if (table_of(source).tree) pad(table_of(source), planner.tree->cells.size());
    }
  }

 private:
  std::size_t source_count() const { return places_.size() * call_.densities.size(); }
  BodyTable& table_of(std::size_t source) {
    return call_.built.tables[source / places_.size()][places_[source % places_.size()]];
  }
  double least_saving(std::size_t sources) const {
    return call_.is_forced() ? -math::kHuge : kLeastReturn * costs_.cell(sources, shares_);
  }
  std::size_t bytes_to_fill(std::size_t sources, bool shared) const {
    return sizeof(double) * CellFiller::numbers(call_.rules, surface_, order_, sources, shared);
  }

  std::vector<const double*> series() const {
    std::vector<const double*> all;
    for (const double* density : call_.densities) {
      for (const int place : places_) all.push_back(density + call_.rules.bodies[place].series);
    }
    return all;
  }

  // A cell that pays holds hundreds of targets, so a fraction of them finds it.
  std::vector<Sample> samples() {
    constexpr std::int64_t kTargetsForEachSample = 16, kMostSamples = 1 << 16, kMostOfGroup = 1 << 21;
    const std::int64_t total = call_.targets.count();
    const std::int64_t room =
        std::min<std::int64_t>(kMostOfGroup,
                               static_cast<std::int64_t>(call_.budget_part() / sizeof(Sample) / 2)) /
        std::ssize(places_);
    const std::int64_t count =
        std::min({call_.is_forced() ? total : total / kTargetsForEachSample, kMostSamples, room});
    if (std::ssize(call_.sampled) != 3 * count)
      call_.sampled = call_.evaluator.sample(call_.targets, static_cast<int>(count), call_.stream);
    const double weight = static_cast<double>(total * std::ssize(call_.densities)) /
                          static_cast<double>(std::max<std::int64_t>(count, 1));
    const Profile& profile = *call_.rules.of_surfaces[surface_].budget.profile;
    std::vector<Sample> all;
    for (int member = 0; member < std::ssize(places_); ++member) {
      for (std::size_t i = 0; i < call_.sampled.size(); i += 3) {
        const math::Channels<double, 3> world{call_.sampled[i], call_.sampled[i + 1], call_.sampled[i + 2]};
        const math::Point at = math::locate(call_.rules.bodies[places_[member]].frame, world).meridian;
        if (CellPlanner::reaches(profile, at))
          all.push_back(
              {.at = at, .member = member, .saving = static_cast<float>(weight * costs_.saving(at))});
      }
    }
    return all;
  }

  std::vector<int> sources_in(const Region& region) const {
    std::vector<bool> is_present(places_.size());
    for (const Sample& sample : region.samples) is_present[sample.member] = true;
    std::vector<int> sources;
    for (std::size_t source = 0; source < source_count(); ++source) {
      if (is_present[source % places_.size()]) sources.push_back(static_cast<int>(source));
    }
    return sources;
  }

  // As many as the budget lets be filled at once. Passes over those that do not pay, or could never fit.
  std::vector<CellJob> take_jobs(std::span<const Region>& regions) const {
    std::vector<CellJob> jobs;
    for (std::size_t bytes = 0; !regions.empty(); regions = regions.subspan(1)) {
      CellJob job{.region = regions.front(), .sources = sources_in(regions.front())};
      const std::size_t more = bytes_to_fill(job.sources.size(), shares_);
      if (more > call_.budget_part() || job.region.saving < least_saving(job.sources.size())) continue;
      bytes += more;
      if (bytes > call_.budget_part()) break;
      jobs.push_back(std::move(job));
    }
    return jobs;
  }

  static void pad(BodyTable& table, std::size_t cells) {
    table.polynomials.resize(
        cells,
        {.first_coefficient = 0, .first_staircase = 0, .mode_pairs = math::CellPolynomials::kNotFilled});
  }

  void store(CellPlanner& planner, const CellJob& job) {
    std::size_t bytes = source_count() * sizeof(math::CellPolynomials);
    for (const CellFit& fit : job.fits) bytes += fit.bundles.bytes();
    is_full_ = is_full_ || call_.stored_bytes + bytes > call_.budget_part();
    if (is_full_) return;
    call_.stored_bytes += bytes;
    call_.built.tables.resize(call_.densities.size());
    for (MeridianTables& tables : call_.built.tables) tables.resize(call_.rules.bodies.size());
    const int cell = planner.accept(job.region);
    for (std::size_t n = 0; n < job.sources.size(); ++n) {
      BodyTable& table = table_of(job.sources[n]);
      const Bundles& more = job.fits[n].bundles;
      Bundles& all = table.bundles;
      table.tree = planner.tree;
      pad(table, cell);
      table.polynomials.push_back({.first_coefficient = std::ssize(all.coefficients),
                                   .first_staircase = static_cast<int>(all.staircases.size()),
                                   .mode_pairs = job.fits[n].mode_pairs});
      all.staircases.insert(all.staircases.end(), more.staircases.begin(), more.staircases.end());
      all.coefficients.insert(all.coefficients.end(), more.coefficients.begin(), more.coefficients.end());
    }
  }

  // Halving a cell divides its last terms by up to 2^order. Where they are small and do not fall, they are
  // rounding.
  void refine(CellPlanner& planner, const CellJob& job) const {
    constexpr int kMostFailures = 6;
    constexpr double kLargestRounding = 1e-11, kLeastFall = 2;
    const std::array<double, 2>& excess = job.fits.back().excess;
    const double worst = std::max(excess[0], excess[1]);
    Region region = job.region;
    const bool stalls = worst * tolerance_ < kLargestRounding && worst * kLeastFall > region.last_excess;
    if (stalls || ++region.failures > kMostFailures) return;
    region.last_excess = worst;
    const auto halvings = [&](double ratio) { return ratio <= 1 ? 0 : std::log2(ratio) < order_ ? 1 : 2; };
    planner.refine(region, {halvings(excess[0]), halvings(excess[1])});
  }

  Call& call_;
  int surface_;
  const std::vector<int>& places_;
  double tolerance_;
  int order_;
  TableCosts costs_;
  bool shares_ = false;
  bool is_full_ = false;
};

}  // namespace

Tabulation tabulate(TargetEvaluator& evaluator, const QuadratureRules& rules, const Targets& targets,
                    std::span<const double* const> densities, Stream stream) {
  const Options& options = rules.spec.options;
  if (options.acceleration == Acceleration::kOff || options.count_panels || options.fft_at_each_node)
    return {};
  Call call{
      .evaluator = evaluator, .rules = rules, .targets = targets, .densities = densities, .stream = stream};
  for (int surface = 0; surface < std::ssize(rules.surfaces); ++surface) {
    GroupTabulation group(call, surface);
    if (group.may_pay()) group.build();
  }
  return std::move(call.built);
}

}  // namespace s3q::host
