#include "bench/workload.hpp"

namespace s3q::bench {

void add_cuda_rows() { add_skipped_row("cuda", system_info().why_no_cuda); }

}  // namespace s3q::bench
