#pragma once

#include <ostream>

#include "cli/identities.hpp"

namespace s3q::cli {

// Prints a row for each identity on each back end, and returns the number of faults. A route that no row took
// is one. A row is timed on ever more targets, as long as a run would stay within `seconds`.
int check_identities(const std::vector<Identity>& identities, double seconds, std::ostream& out);

}  // namespace s3q::cli
