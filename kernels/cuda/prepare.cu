// What the ring kernels read: each probe's phases, each slot's density, each swapped panel's moments.
#include "kernels/cuda/launch.cuh"
#include "kernels/math/rules/panel_density.hpp"

namespace s3q::cuda {
namespace {

S3Q_KERNEL void phases_kernel(Batch batch) {
  const int probe = thread_index();
  if (probe >= batch.probe_count) return;
  math::fill_phases(batch.probes[probe].phase, batch.phase_stride - 1,
                    batch.phases + static_cast<std::int64_t>(probe) * batch.phase_stride);
}

// A thread for each node and block of columns of each slot.
S3Q_KERNEL void interpolate_kernel(Batch batch, int slots, int blocks) {
  const int node = thread_index() % batch.order;
  const int column = thread_index() / batch.order % blocks * math::kColumnBlock;
  const int place = thread_index() / batch.order / blocks;
  if (place >= slots) return;
  const int slot = batch.first_slot + place;
  const math::BodyRecord& body = batch.view.bodies[batch.slots[slot].body];
  const math::SurfaceRecord& surface = batch.view.surfaces[body.surface];
  if (column >= surface.row_length) return;
  math::interpolate_block<double>(*batch.view.rule, surface,
                                  math::patch_series(batch.view, body, batch.slots[slot].patch),
                                  batch.panels[slot], column, node, batch.rows + place * batch.row_stride);
}

// A thread for each entry: its root, and the ν recurrence.
S3Q_KERNEL void moments_kernel(Batch batch, Entries entries) {
  if (thread_index() >= entries.count) return;
  const Entry entry = entries.items[thread_index()];
  const math::SurfaceRecord& surface = batch.view.surface_of(batch.slots[entry.slot].body);
  math::polar_moments(batch.panels[entry.slot], batch.probes[entry.probe], batch.order, surface.swap_limits,
                      batch.moments[thread_index()]);
}

}  // namespace

void fill_phases(const Batch& batch) { launch(phases_kernel, batch.probe_count, batch.stream, batch); }

void interpolate_rows(const Batch& batch, int slots, int longest_row) {
  const int blocks = longest_row / math::kColumnBlock;
  launch(interpolate_kernel, slots * blocks * batch.order, batch.stream, batch, slots, blocks);
}

void polar_moments(const Batch& batch, Entries entries) {
  launch(moments_kernel, entries.count, batch.stream, batch, entries);
}

}  // namespace s3q::cuda
