#include <cutwind/input/contradictions.h>

namespace cutwind::input
{
  namespace
  {
    void
    check_method(const Parameters &parameters, const Settings &settings)
    {
      const Setting &method = settings["Stabilization/Method"];
      if (!method.is("dod-trajectory"))
        return;
      if (parameters.dimension > 2)
        method.refuse("dod-trajectory is for 1D and 2D, but " +
                      settings["Dimension"].mention() + ". Use dod-patch.");
      if (parameters.discretization.degree > 1)
        method.refuse("dod-trajectory is for degrees 0 and 1, but " +
                      settings["Discretization/Degree"].mention() +
                      ". Use dod-patch.");
    }

    void
    check_limiter(const Parameters &parameters, const Settings &settings)
    {
      const Setting &limiter = settings["Discretization/Limiter"];
      if (limiter.is("minmod") && parameters.dimension > 1)
        limiter.refuse("minmod is for 1D, but " +
                       settings["Dimension"].mention() +
                       ". Use barth-jespersen or bounds.");
      if ((limiter.is("minmod") || limiter.is("barth-jespersen")) &&
          parameters.discretization.degree > 1)
        limiter.refuse(limiter.text + " is for degrees 0 and 1, but " +
                       settings["Discretization/Degree"].mention() +
                       ". Use bounds.");
    }

    void
    check_split_cells(const Parameters &parameters, const Settings &settings)
    {
      const Parameters::Mesh &mesh = parameters.mesh;
      if (!mesh.split_interval)
        return;

      const Setting &interval = settings["Mesh/Split interval"];
      if (parameters.dimension > 1)
        interval.refuse("cells can be split only in 1D, but " +
                        settings["Dimension"].mention() + ".");
      if (parameters.geometry.level_set.polynomial_degree() != 0U)
        interval.refuse("split cells need a constant level set, but " +
                        settings["Geometry/Level set"].mention() + ".");
      if ((*mesh.split_interval)[1] <= mesh.lower_corner[0] ||
          (*mesh.split_interval)[0] >= mesh.upper_corner[0])
        interval.refuse("lies outside the box, which has " +
                        settings["Mesh/Lower corner"].mention() + " and " +
                        settings["Mesh/Upper corner"].mention() + ".");
    }

    void
    check_study(const Parameters &parameters, const Settings &settings)
    {
      if (parameters.study.kind != Parameters::StudyKind::convergence)
        return;

      const Setting &kind = settings["Study/Kind"];
      if (parameters.problem.exact_solution.empty())
        kind.refuse(
          "convergence needs Problem/Exact solution, to measure the errors.");
      if (parameters.study.cells.size() < 2)
        kind.refuse("convergence needs two meshes or more in Study/Cells, such "
                    "as \"20, 40, 80\".");
    }
  } // namespace

  void
  refuse_contradictions(const Parameters &parameters, const Settings &settings)
  {
    check_method(parameters, settings);
    check_limiter(parameters, settings);
    check_split_cells(parameters, settings);
    check_study(parameters, settings);
  }
} // namespace cutwind::input
