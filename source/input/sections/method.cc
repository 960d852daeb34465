#include <cutwind/input/sections.h>

namespace cutwind::input
{
  namespace
  {
    void
    check_limiter(const Setting &limiter, const Reading &reading)
    {
      if (limiter.is("minmod") && reading.parameters.dimension > 1)
        limiter.refuse("minmod is for 1D, but " + reading.mention("Dimension") +
                       ". Use barth-jespersen or bounds.");
      if ((limiter.is("minmod") || limiter.is("barth-jespersen")) &&
          reading.parameters.discretization.degree > 1)
        limiter.refuse(limiter.text + " is for degrees 0 and 1, but " +
                       reading.mention("Discretization/Degree") +
                       ". Use bounds.");
    }


    /// A fraction, or "auto" for the paper's and whatever else the step needs.
    Type<double>
    threshold(Parameters::Stabilization &stabilization)
    {
      Type<double> type = number(0., 1.);
      type.text         = [&stabilization](const double value, unsigned int) {
        return stabilization.covers_unstable_cells ? "auto" : to_text(value);
      };
      return type;
    }

    void
    check_method(const Setting &method, const Reading &reading)
    {
      if (reading.parameters.stabilization.redistributes())
        for (const auto &[path, word] :
             {std::pair("Time stepping/Scheme", "theta"),
              {"Time stepping/Scheme", "rkl2"},
              {"Study/Kind", "spectrum"}})
          if (reading.settings[path].is(word))
            method.refuse(method.text +
                          " filters the stages of a Runge-Kutta scheme, but " +
                          reading.mention(path) + ". Use dod-patch.");
      if (!method.is("dod-trajectory"))
        return;
      const Parameters &p = reading.parameters;
      if (!p.geometry.file.empty() || p.geometry.subdivisions)
        method.refuse("dod-trajectory is not for a sampled shape, but " +
                      reading.mention(p.geometry.file.empty() ?
                                        "Geometry/Subdivisions" :
                                        "Geometry/File") +
                      ". Use dod-patch.");
      if (p.flow.model != Parameters::FlowModel::given)
        method.refuse("dod-trajectory is for a given flow, but " +
                      reading.mention("Flow/Model") + ". Use dod-patch.");
      if (reading.parameters.dimension > 2)
        method.refuse("dod-trajectory is for 1D and 2D, but " +
                      reading.mention("Dimension") + ". Use dod-patch.");
      if (reading.parameters.discretization.degree > 1)
        method.refuse("dod-trajectory is for degrees 0 and 1, but " +
                      reading.mention("Discretization/Degree") +
                      ". Use dod-patch.");
    }
  } // namespace

  void
  declare_discretization(Declarations &prm, const Choices &choices)
  {
    Parameters::Discretization &discretization = prm.parameters.discretization;

    prm.section = "Discretization";
    prm.add("Degree",
            discretization.degree,
            count(0, max_degree),
            concatenate("The polynomial degree of the solution, 0 to ",
                        max_degree,
                        "."));

    std::vector<std::string> limiters = choices.limiters;
    limiters.insert(limiters.begin(), "auto");
    prm
      .add(
        "Limiter",
        discretization.limiter,
        one_of(limiters),
        "minmod (1D only) and barth-jespersen limit slopes after each "
        "stage, up to degree 1. bounds keeps the solution within the "
        "range of its data, at any degree. shocks keeps a conservation law's "
        "state positive, and damps oscillations. \"auto\" is shocks for "
        "burgers and euler, bounds with a computed flow, and otherwise none.")
      .automatic(
        "auto",
        [](Reading &reading) -> std::string {
          if (reading.read("Problem/Equation").problem.equation.forms_shocks)
            return "shocks";
          return reading.read("Flow/Model").flow.model ==
                     Parameters::FlowModel::given ?
                   "none" :
                   "bounds";
        })
      .follows_checkpoint()
      .checked_by(check_limiter);
    prm
      .add("Limit inflow neighbor",
           discretization.limit_inflow_neighbor,
           true_or_false(),
           "For minmod: also bound the inflow neighbour of a stabilized cell "
           "at the far face of that cell. Without this, the total variation "
           "of the means can grow.")
      .only_with("Discretization/Limiter", {"minmod"});
  }


  void
  declare_stabilization(Declarations &prm, const Choices &choices)
  {
    using Sources                            = Parameters::PatchSources;
    Parameters::Stabilization &stabilization = prm.parameters.stabilization;
    const std::string          method        = "Stabilization/Method";

    // The methods that ignore a setting are listed, and not those that use
    // it, since a new method may read any of them.
    prm.section = "Stabilization";
    prm
      .add("Method",
           stabilization.method,
           one_of(choices.methods),
           "The treatment of small cut cells. dod-patch covers every "
           "geometry, degree and dimension. dod-trajectory is the paper's "
           "scheme, for degrees 0 and 1 in 1D and 2D. merging and "
           "state-redistribution are the usual rivals.")
      .by_default(choices.methods.at(0))
      .checked_by(check_method);
    prm
      .add("Threshold",
           stabilization.threshold,
           threshold(stabilization),
           "For dod-trajectory and ghost-penalty: the volume fraction, 0 to 1, "
           "up to which a cell is small. \"auto\" is 0.1, and for "
           "dod-trajectory also takes any cut cell that cannot bear the step.")
      .automatic("auto",
                 [&stabilization](Reading &reading) {
                   stabilization.covers_unstable_cells =
                     reading.read("Stabilization/Method")
                       .stabilization.method == "dod-trajectory";
                   return stabilization.threshold;
                 })
      .idle_with(method,
                 {"none", "dod-patch", "merging", "state-redistribution"});
    prm
      .add("Omega",
           stabilization.omega,
           or_word("auto", positive_number()),
           "The positive factor omega in the capacity of a cell. \"auto\" is "
           "1/2 for dod-trajectory and 1 for dod-patch and merging. For a "
           "conservation law it is 0.9 at degree 0, and 1.25 above.")
      .idle_with(method, {"none", "state-redistribution"});
    prm
      .add("Rho",
           stabilization.rho,
           number(0.),
           "For dod-trajectory: the weight rho, 0 or more, of the term J1 at "
           "degree 1.")
      .idle_with(method,
                 {"none",
                  "dod-patch",
                  "ghost-penalty",
                  "merging",
                  "state-redistribution"});
    prm
      .add("Patch sources",
           stabilization.patch_sources,
           one_of<std::optional<Sources>>({{"auto", std::nullopt},
                                           {"fit", Sources::fit},
                                           {"extend", Sources::extend}}),
           "For dod-patch: \"fit\" fits the polynomial of a patch to all of "
           "its cells, and \"extend\" extends it from the cells that the "
           "others joined. \"auto\" is extend for degree 0 and fit above.")
      .idle_with(method,
                 {"none",
                  "ghost-penalty",
                  "dod-trajectory",
                  "merging",
                  "state-redistribution"});
  }
} // namespace cutwind::input
