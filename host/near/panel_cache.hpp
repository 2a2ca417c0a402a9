// Remembers where a back end has put what it computed for a panel of a tree and one body, such as the density
// at the panel's nodes. Targets come body by body, so it holds only each panel's latest body.
#pragma once

#include <vector>

#include "host/near/panel_tree.hpp"

namespace s3q::host {

class PanelCache {
 public:
  // The place that was noted for the panel and the body, or else the one that compute() returns. That may
  // clear the cache.
  template <class Compute>
  std::int64_t place_of(const Panel& panel, int body, const Compute& compute) {
    if (panel.index >= std::ssize(notes_)) notes_.resize(panel.index + 1);
    Note& note = notes_[panel.index];
    if (note.round != round_ || note.body != body) {
      const std::int64_t place = compute();
      note = {.round = round_, .body = body, .place = place};
    }
    return note.place;
  }

  // Needed whenever the tree has forgotten its panels.
  void clear() { ++round_; }

 private:
  struct Note {
    std::int64_t round = -1;
    int body = 0;
    std::int64_t place = 0;
  };

  std::vector<Note> notes_;
  std::int64_t round_ = 0;
};

}  // namespace s3q::host
