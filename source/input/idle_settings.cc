#include <cutwind/input/idle_settings.h>

namespace cutwind::input
{
  void
  warn_of_idle_settings(const Parameters &parameters, Settings &settings)
  {
    const auto warn_if = [&settings](const bool         is_idle,
                                     const std::string &path,
                                     const std::string &path_of_switch) {
      const Setting &setting      = settings[path];
      const Setting &other        = settings[path_of_switch];
      const bool     is_overruled = other.sequence > setting.sequence &&
                                other.origin.source != setting.origin.source;
      if (is_idle && !is_overruled)
        settings.warnings.push_back(setting.name() + ": has no effect with " +
                                    other.mention() + ".");
    };

    const Parameters defaults;
    const auto      &mesh = parameters.mesh;
    warn_if(mesh.split_fraction != defaults.mesh.split_fraction &&
              !mesh.split_interval,
            "Mesh/Split fraction",
            "Mesh/Split interval");
    warn_if(mesh.random_seed != defaults.mesh.random_seed &&
              mesh.split_fraction,
            "Mesh/Random seed",
            "Mesh/Split fraction");
    warn_if(!parameters.discretization.limit_inflow_neighbor &&
              parameters.discretization.limiter != "minmod",
            "Discretization/Limit inflow neighbor",
            "Discretization/Limiter");

    // A method that someone adds may read any of these.
    const auto &stabilization = parameters.stabilization;
    const bool  is_none       = stabilization.method == "none";
    const bool  is_patch      = stabilization.method == "dod-patch";
    const bool  is_penalty    = stabilization.method == "ghost-penalty";
    const bool  is_trajectory = stabilization.method == "dod-trajectory";
    warn_if(stabilization.threshold != defaults.stabilization.threshold &&
              (is_none || is_patch),
            "Stabilization/Threshold",
            "Stabilization/Method");
    warn_if(stabilization.omega && is_none,
            "Stabilization/Omega",
            "Stabilization/Method");
    warn_if(stabilization.rho != defaults.stabilization.rho &&
              (is_none || is_patch || is_penalty),
            "Stabilization/Rho",
            "Stabilization/Method");
    warn_if(stabilization.patch_sources &&
              (is_none || is_penalty || is_trajectory),
            "Stabilization/Patch sources",
            "Stabilization/Method");

    const auto &stepping = parameters.time_stepping;
    warn_if(stepping.theta != defaults.time_stepping.theta &&
              stepping.scheme != "theta",
            "Time stepping/Theta",
            "Time stepping/Scheme");
    warn_if(stepping.cfl && stepping.time_step,
            "Time stepping/CFL",
            "Time stepping/Time step");
    warn_if(!parameters.study.cells.empty() &&
              parameters.study.kind != Parameters::StudyKind::convergence,
            "Study/Cells",
            "Study/Kind");
  }
} // namespace cutwind::input
