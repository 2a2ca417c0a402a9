// The s3q command, run as a user runs it.
#include <sys/wait.h>

#include <algorithm>
#include <iterator>

#include "cli/array.hpp"
#include "tests/support/backends.hpp"

namespace s3q::testing {
namespace {

namespace fs = std::filesystem;

class Command : public ::testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = (fs::temp_directory_path() / "s3q-test-XXXXXX").string();
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    folder_ = pattern;
    write("ball.toml", "[[body]]\nshape = 'spheroid'\na = 2\nb = 2\npolar_nodes = 2\nazimuthal_nodes = 3\n");
    write("ones.csv", "1\n1\n1\n1\n1\n1\n");
    write("points.csv", "x,y,z\n0,0,1.9999999\n0,4,0\n");
  }

  void TearDown() override { fs::remove_all(folder_); }

  void write(const char* name, const std::string& text) const { std::ofstream(folder_ / name) << text; }
  std::string read(const char* name) const { return cli::read_file(folder_ / name); }

  int run(const std::string& arguments, const std::string& before = "") const {
    const std::string line =
        "cd '" + folder_.string() + "' && " + before + " '" S3Q_COMMAND "' " + arguments + " >out 2>err";
    const int status = std::system(line.c_str());  // NOLINT(cert-env33-c,concurrency-mt-unsafe)
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  void expect_failure(const std::string& arguments, const char* cause, const std::string& before = "") const {
    write("u.csv", "kept");
    const auto files = [&] { return std::distance(fs::directory_iterator(folder_), {}); };
    run("info");
    const auto files_before = files();
    const int status = run(arguments, before);
    EXPECT_TRUE(status == 1 || status == 2) << arguments;
    EXPECT_NE(read("err").find(cause), std::string::npos) << read("err");
    EXPECT_EQ(std::ranges::count(read("err"), '\n'), 1) << read("err");
    EXPECT_EQ(read("u.csv"), "kept");
    EXPECT_EQ(files(), files_before);
  }

  fs::path folder_;
};

const std::string kEval = "eval ball.toml --backend cpu --density ones.csv --targets points.csv ";

TEST_F(Command, EvaluatesToEitherFormat) {
  for (const char* output : {"u.csv", "u.npy"}) {
    ASSERT_EQ(run(kEval + "--kernel laplace-single --tol 1e-11 -o " + output), 0) << read("err");
    EXPECT_LE(largest_difference(cli::read_array(folder_ / output, cli::RowKind::kReal), {2, 1}), 2e-11);
    ASSERT_EQ(run(kEval + "--kernel helmholtz-single --wavenumber 1 --tol 1e-11 --threads 1 -o " + output), 0)
        << read("err");
    const Values wave = cli::read_array(folder_ / output, cli::RowKind::kComplex);
    EXPECT_LE(std::abs(std::complex(wave.at(2), wave.at(3)) - std::polar(std::sin(2.0) / 2, 4.0)), 2e-11);
  }
}

// Outside a sphere of radius 2 with density 1, u = 4 / r and u = 2 sin(2) exp(ir) / r.
TEST_F(Command, WritesGradientsAndPressures) {
  write("points.csv", "0,4,0\n");
  ASSERT_EQ(run(kEval + "--kernel laplace-single --output gradient -o u.npy"), 0) << read("err");
  EXPECT_LE(largest_difference(cli::read_array(folder_ / "u.npy", cli::RowKind::kVector), {0, -0.25, 0}),
            1e-8);

  ASSERT_EQ(run(kEval + "--kernel helmholtz-single --wavenumber 1 --output Gradient -o u.csv"), 0)
      << read("err");
  ASSERT_TRUE(read("u.csv").starts_with("ux_re,ux_im,uy_re,uy_im,uz_re,uz_im\n"));
  std::string row = read("u.csv").substr(read("u.csv").find('\n'));
  std::ranges::replace(row, ',', ' ');
  std::istringstream numbers(row);
  const std::complex slope = std::polar(std::sin(2.0) / 2, 4.0) * std::complex(-0.25, 1.0);
  EXPECT_LE(largest_difference({std::istream_iterator<double>(numbers), {}},
                               {0, 0, slope.real(), slope.imag(), 0, 0}),
            1e-8);
  expect_failure(kEval + "--kernel laplace-single --output pressure -o u.csv", "no such output");

  write("ones.csv", "0,1,0\n0,1,0\n0,1,0\n0,1,0\n0,1,0\n0,1,0\n");
  ASSERT_EQ(run(kEval + "--kernel stokes-single --output pressure -o u.csv"), 0) << read("err");
  EXPECT_LE(largest_difference(cli::read_array(folder_ / "u.csv", cli::RowKind::kReal), {0.25}), 1e-8);
}

TEST_F(Command, TakesNormalsFromTheTargetsColumns) {
  const std::string slopes = kEval + "--kernel laplace-single --output normal_derivative -o u.csv";
  expect_failure(slopes, "nx,ny,nz");
  write("points.csv", "x,y,z,u,v,w\n0,4,0,3,4,0\n");
  expect_failure(slopes, "nx,ny,nz");
  write("points.csv", "0,4,0,0,0,0\n");
  expect_failure(slopes, "the normal of target 0 is zero");
  for (const char* text : {"0,4,0,3,4,0\n", "NY;x;y;z;nx;nz;weight\n0,8;0;4;0;0,6;0;9\n",
                           "normal_x,normal_y,normal_z,px,py,pz\n3,4,0,0,4,0\n"}) {
    write("points.csv", text);
    ASSERT_EQ(run(slopes), 0) << text << read("err");
    EXPECT_LE(largest_difference(cli::read_array(folder_ / "u.csv", cli::RowKind::kReal), {-0.2}), 1e-8)
        << text;
  }
  ASSERT_EQ(run("nodes ball.toml -o nodes.npy"), 0);
  write("ones.csv", "0,1,0\n0,1,0\n0,1,0\n0,1,0\n0,1,0\n0,1,0\n");
  const std::string stokes =
      "eval ball.toml --kernel stokes-single --side exterior --density ones.csv --targets nodes.npy ";
  // A sphere that moves has the density, negated, as its traction.
  ASSERT_EQ(run(stokes + "--output traction -o u.csv"), 0) << read("err");
  const Values tractions = cli::read_array(folder_ / "u.csv", cli::RowKind::kVector);
  for (std::size_t i = 0; i < 18; ++i) EXPECT_NEAR(tractions.at(i), i % 3 == 1 ? -1 : 0, 1e-8);
  ASSERT_EQ(run(stokes + "--output gradient -o u.npy"), 0) << read("err");
  EXPECT_NE(read("u.npy").find("(6, 3, 3)"), std::string::npos);
}

TEST_F(Command, TakesAComplexWavenumber) {
  const std::string wave = kEval + "--kernel helmholtz-single -o u.csv --wavenumber ";
  const std::complex<double> wavenumber(2, 0.1);
  const std::complex exact =
      std::sin(2.0 * wavenumber) * std::exp(std::complex(0.0, 4.0) * wavenumber) / (2.0 * wavenumber);
  for (const char* text : {"2+0.1j", "2+1e-1i", "'(2 + 0.1j)'"}) {
    ASSERT_EQ(run(wave + text), 0) << read("err");
    const Values found = cli::read_array(folder_ / "u.csv", cli::RowKind::kComplex);
    EXPECT_LE(std::abs(std::complex(found.at(2), found.at(3)) - exact), 2e-8);
  }
  expect_failure(wave + "2-0.1j", "would grow");
  expect_failure(wave + "2,1", "is not a number");
  expect_failure(wave + "2 --tol 1,5e-8", "is not a number");
  expect_failure(wave + "2 --threads 1,5", "is not a number");
  expect_failure(wave + "2 --memory-budget 1,5", "is not a number");
}

TEST_F(Command, EndsWithASummaryAndWarnsOfAnUnresolvedDensity) {
  const std::string laplace = kEval + "--kernel laplace-single -o u.csv";
  ASSERT_EQ(run(laplace), 0);
  EXPECT_TRUE(read("err").starts_with("s3q: 2 targets, ")) << read("err");
  EXPECT_EQ(std::ranges::count_if(read("err"), [](char c) { return c == '\n' || c == '\r'; }), 1);
  ASSERT_EQ(run(laplace + " --quiet"), 0);
  EXPECT_EQ(read("err") + read("out"), "");
  write("ones.csv", "1\n2\n3\n1\n2\n3\n");
  ASSERT_EQ(run(laplace + " --quiet"), 0);
  EXPECT_TRUE(read("err").starts_with("s3q: warning: ") && read("err").ends_with("raise azimuthal_nodes\n"))
      << read("err");
}

TEST_F(Command, NodesAreValidTargets) {
  for (const std::string nodes : {"nodes.csv", "nodes.npy"}) {
    ASSERT_EQ(run("nodes ball.toml -o " + nodes), 0) << read("err");
    ASSERT_EQ(
        run("eval ball.toml --kernel laplace-double --side Principal --density ones.csv -o u.csv --targets " +
            nodes),
        0)
        << read("err");
    EXPECT_LE(largest_difference(cli::read_array(folder_ / "u.csv", cli::RowKind::kReal), Values(6, -0.5)),
              1e-8);
  }
  EXPECT_TRUE(read("nodes.csv").starts_with("x,y,z,nx,ny,nz,weight,theta,phi,body\n"));
}

TEST_F(Command, FindsAnOutlineFromTheScenesFolderAndKeepsIt) {
  fs::create_directory(folder_ / "in");
  write("in/can.toml",
        "[[body]]\nshape = 'outline'\nfile = 'can.csv'\npolar_nodes = 2\nazimuthal_nodes = 3\n");
  write("in/can.csv", "r,z\n3,0\n3,2\n");
  ASSERT_EQ(run("nodes in/can.toml -o nodes.csv"), 0) << read("err");
  const Values nodes = cli::read_array(folder_ / "nodes.csv", cli::RowKind::kPoint);
  ASSERT_EQ(nodes.size(), 3 * 18);
  EXPECT_LE(largest_difference({&nodes[18], &nodes[21]}, {3, 0, 1 - 1 / std::sqrt(3.0)}), 1e-14);
  expect_failure("nodes in/can.toml -o in/can.csv", "is also an input");
  write("in/can.csv", "r,z\n3,0\n-3,1\n3,2\n");
  expect_failure("nodes in/can.toml -o u.csv",
                 "can.csv: row 1 of the outline (z = 1, r = -3) has a negative radius");
}

TEST_F(Command, NamesItsOwnFlagAsTheRemedy) {
  write("on.csv", "0,0,2\n");
  expect_failure("eval ball.toml --kernel laplace-double --density ones.csv --targets on.csv -o u.csv",
                 "principal) with --side\n");
}

TEST_F(Command, InfoNamesTheInstructionSetThatIsForced) {
  const std::string narrowest = system_info().instruction_sets.back();
  ASSERT_EQ(run("info", "S3Q_ISA=" + narrowest), 0);
  EXPECT_NE(read("out").find("instruction set: " + narrowest), std::string::npos);
  expect_failure("info", "S3Q_ISA is 'mmx'", "S3Q_ISA=mmx");
}

TEST_F(Command, FailsInOneLineAndLeavesTheOutputAlone) {
  const std::string laplace = kEval + "-o u.csv --kernel laplace-double ";
  expect_failure("", "name a command");
  expect_failure(kEval + "-o u.csv", "--kernel");
  expect_failure(laplace + "--tol tight", "tight");
  expect_failure(laplace + "--tol 1e-15", "between");
  expect_failure(laplace + "--wavenumber 2", "takes no wavenumber");
  expect_failure(kEval + "-o u.csv --kernel stokes-double", "ones.csv: line 1");
  expect_failure(kEval + "-o points.csv --kernel laplace-double", "also an input");
  expect_failure(kEval + "-o u.xlsx --kernel laplace-double", "extension");
  expect_failure(kEval + "-o missing/u.csv --kernel laplace-double", "cannot write");
  expect_failure("nodes missing.toml -o u.csv", "cannot read missing.toml");
  write("points.csv", "2,0,0\n");
  expect_failure(laplace, "target 0 lies on the surface");
  write("ones.csv", "1\n1\n");
  expect_failure(laplace, "2 rows, but the scene has 6 nodes");
  write("ball.toml", read("ball.toml") + "patches = 100\n");
  expect_failure("nodes ball.toml -o u.csv", "cannot write", "ulimit -f 4 &&");
}

}  // namespace
}  // namespace s3q::testing
