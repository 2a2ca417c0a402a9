#include "cli/selftest.hpp"

#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

TEST(Selftest, PassesAndTakesEveryRoute) {
  std::ostringstream out;
  EXPECT_EQ(cli::check_identities(cli::all_identities(), 0, out), 0) << out.str();
}

TEST(Selftest, FindsAWrongValueAnErrorAndARouteThatNoRowTook) {
  std::vector identities(2, cli::all_identities().front());
  identities[0].exact = [exact = identities[0].exact](const Vector3& x) {
    return Values{exact(x)[0] + 3e-8};
  };
  identities[1].options.tolerance = 0;
  std::ostringstream out;
  EXPECT_GT(cli::check_identities(identities, 0, out), 2);
  for (const char* text : {"3.0e-08", "  FAILED\nLaplace single, far", "the tolerance must be",
                           "no row took the route fallback"})
    EXPECT_NE(out.str().find(text), std::string::npos) << out.str();
}

}  // namespace
}  // namespace s3q::testing
