#ifndef CUTWIND_INPUT_PARAMETERS_H
#define CUTWIND_INPUT_PARAMETERS_H

#include <cutwind/base/types.h>

#include <cutwind/input/expression.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// The checked content of a parameter file. Arrays hold one entry for each
  /// direction; past the dimension they describe one cell of length one.
  struct Parameters
  {
    struct Mesh
    {
      Coordinates                 lower_corner = {{0., 0., 0.}};
      Coordinates                 upper_corner = {{1., 1., 1.}};
      std::array<unsigned int, 3> cells        = {{32, 32, 1}};
      std::array<bool, 3>         periodic     = {{false, false, false}};

      /// 1D: the cells within it become pairs alpha h, (1 - alpha) h.
      std::optional<std::array<double, 2>> split_interval;

      /// alpha, or nothing for 0.1 X + 1e-6 with X uniform in (0, 1).
      std::optional<double> split_fraction = 0.001;
      unsigned int          random_seed    = 1;
    };

    enum class EmbeddedBoundary
    {
      open,
      wall
    };

    struct Geometry
    {
      Expression       level_set;
      unsigned int     level_set_degree  = 1;
      EmbeddedBoundary embedded_boundary = EmbeddedBoundary::open;
    };

    /// The fallbacks are applied: only the exact solution may be empty.
    struct Problem
    {
      std::vector<Expression> velocity;
      Expression              exact_solution;
      Expression              initial_condition;
      Expression              inflow;
    };

    struct Discretization
    {
      unsigned int degree  = 1;
      std::string  limiter = "none";

      /// minmod: also bound the inflow neighbour of a stabilized cell at the
      /// far face of that cell.
      bool limit_inflow_neighbor = true;
    };

    enum class PatchSources
    {
      fit,
      extend
    };

    struct Stabilization
    {
      std::string method    = "dod-patch";
      double      threshold = 0.1;
      double      rho       = 0.5;

      /// Nothing stands for "auto".
      std::optional<double>       omega;
      std::optional<PatchSources> patch_sources;
    };

    struct TimeStepping
    {
      double      end_time = 0.;
      std::string scheme   = "auto";
      double      theta    = 0.5;

      /// Set only if the user gave it. The step is automatic without both.
      std::optional<double> cfl;

      /// Evaluated with h, the smallest edge of an unsplit background cell.
      std::optional<double> time_step;
    };

    enum class StudyKind
    {
      run,
      convergence,
      spectrum
    };

    /// One constant and the values that it takes in turn.
    struct Sweep
    {
      std::string         constant;
      std::vector<double> values;
    };

    struct Study
    {
      StudyKind                 kind = StudyKind::run;
      std::vector<unsigned int> cells;
      std::optional<Sweep>      sweep;
    };

    struct Output
    {
      std::string   directory           = "output";
      unsigned int  snapshots           = 10;
      std::uint64_t checkpoint_interval = 0;
    };

    unsigned int                  dimension = 2;
    std::map<std::string, double> constants;

    Mesh           mesh;
    Geometry       geometry;
    Problem        problem;
    Discretization discretization;
    Stabilization  stabilization;
    TimeStepping   time_stepping;
    Study          study;
    Output         output;
  };
} // namespace cutwind

#endif
