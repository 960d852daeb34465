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

      /// Set only if the user gave it. `cells` follows from it.
      std::optional<double> cell_size = {};
    };

    enum class EmbeddedBoundary
    {
      open,
      wall,

      /// A wall if the flow follows it, and else open.
      automatic
    };

    enum class FileKind
    {
      surface,
      image
    };

    enum class VoxelWalls
    {
      smooth,
      steps
    };

    /// What is fluid: one side of a surface, or the voxels whose stored values
    /// lie in a range.
    struct Fluid
    {
      bool                        is_inside = true;
      std::array<unsigned int, 2> values    = {};
    };

    struct Geometry
    {
      Expression       level_set;
      unsigned int     level_set_degree  = 1;
      EmbeddedBoundary embedded_boundary = EmbeddedBoundary::open;

      /// The path of a surface or an image, which replaces the level set unless
      /// it is empty. The fingerprint changes with the file's content.
      std::string file             = {};
      FileKind    file_kind        = FileKind::surface;
      std::string file_fingerprint = {};

      Fluid fluid = {};

      /// The length of a surface's unit, or the edges of a voxel.
      Coordinates scale = {{1., 1., 1.}};

      /// The voxels along each axis of a raw file without a header.
      std::optional<std::array<unsigned int, 3>> image_size = {};

      /// For each axis, the first voxel to use and the one after the last.
      std::optional<std::array<std::array<unsigned int, 2>, 3>> crop = {};

      VoxelWalls voxel_walls = VoxelWalls::smooth;

      /// The samples along a cell's edge, or nothing for "auto".
      std::optional<unsigned int> subdivisions = {};

      /// Whether the program has chosen the level set degree.
      bool has_automatic_degree = false;
    };

    /// One entry of a list of parts of the boundary.
    struct BoundaryPart
    {
      enum class Kind
      {
        side,
        solid,
        near,
        where
      };

      Kind kind = Kind::side;

      /// As the user wrote it, which for a solid is its name.
      std::string text;

      /// The setting that lists it, for messages: "pipe.prm:7:
      /// Boundaries/Inlets".
      std::string origin;

      /// For the other kinds in turn: 2 d or 2 d + 1 at the lower or upper end
      /// of axis d; the point; and the expression that is true on the part.
      unsigned int side      = 0;
      Coordinates  point     = {};
      Expression   condition = {};
    };

    /// The defaults of a computed flow are applied.
    struct Boundaries
    {
      std::vector<BoundaryPart> inlets;
      std::vector<BoundaryPart> outlets;

      /// The sides of the box along which Stokes flow slips.
      std::vector<BoundaryPart> symmetry;

      /// The parts on which diffusion sees the inflow data.
      std::vector<BoundaryPart> fixed_value;
    };

    enum class FlowModel
    {
      given,
      darcy,
      stokes
    };

    struct Flow
    {
      FlowModel    model         = FlowModel::given;
      unsigned int degree        = 2;
      double       pressure_drop = 1.;

      /// If it is set, it replaces the pressure drop.
      std::optional<double> rate;

      double     viscosity = 1.;
      Expression permeability;

      /// The solver stops once the residual has fallen by this factor.
      double tolerance = 1e-8;
    };

    /// The fallbacks are applied: only the exact solution may be empty.
    struct Problem
    {
      std::vector<Expression> velocity;
      Expression              exact_solution;
      Expression              initial_condition;
      Expression              inflow;

      /// The equation is u_t + a(t) beta.grad u = D Laplace u - lambda u + f.
      /// An empty source or decay is 0, and an empty factor is 1.
      double     diffusivity     = 0.;
      Expression source          = {};
      Expression decay           = {};
      Expression velocity_factor = {};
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

      /// dod-trajectory: also take cells above the threshold that cannot bear
      /// the step.
      bool covers_unstable_cells = false;
    };

    /// What a resumed run takes over from the one that wrote the checkpoint.
    struct Continuation
    {
      std::string scheme;
      double      time_step;

      /// Step n ends at n time_step + offset, unless it is the last.
      double offset;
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

      /// If it is set, it replaces the end time, which SetupReport then has.
      std::optional<double> pore_volumes = {};

      std::optional<Continuation> continuation = {};
    };

    enum class StudyKind
    {
      run,
      convergence,
      spectrum,
      geometry,
      flow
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

      /// The times of further snapshots, in rising order.
      std::vector<double> times = {};

      /// The bytes that a run may be expected to need, or nothing for all there
      /// are.
      std::optional<double> memory_limit = {};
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
    Boundaries     boundaries = {};
    Flow           flow       = {};
  };
} // namespace cutwind

#endif
