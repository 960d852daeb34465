#include <cutwind/base/text.h>

#include <cutwind/input/declarations.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/spelling.h>
#include <cutwind/input/statement.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/patterns.h>

#include <sstream>

namespace cutwind::input
{
  namespace
  {
    /// A ParameterHandler that can list its entries, which the forgiving
    /// reader and the manual need.
    class Handler
    {
    public:
      void
      begin_section(const std::string &name)
      {
        section = name;
      }

      /// Numbers may be expressions, so their range is checked after reading.
      void
      declare(const std::string &name,
              const std::string &default_value,
              const std::string &documentation)
      {
        declare({section, name, default_value, documentation, {}},
                dealii::Patterns::Anything());
      }

      /// The first choice is the default.
      void
      declare_choice(const std::string              &name,
                     const std::vector<std::string> &choices,
                     const std::string              &documentation)
      {
        declare({section, name, choices.at(0), documentation, choices},
                dealii::Patterns::Selection(join(choices, "|")));
      }

      std::string
      print(const std::map<std::string, std::string> &values,
            const bool                                with_documentation)
      {
        using dealii::ParameterHandler;

        for (const Declaration &entry : entries)
          if (const auto value = values.find(entry.path());
              value != values.end())
            in_section(entry, [&]() {
              handler.set(entry.name, escape_for_prm(value->second));
            });

        std::ostringstream out;
        handler.print_parameters(out,
                                 (with_documentation ?
                                    ParameterHandler::PRM :
                                    ParameterHandler::ShortPRM) |
                                   ParameterHandler::KeepDeclarationOrder);
        return out.str();
      }

      std::vector<Declaration> entries;

    private:
      void
      declare(const Declaration                   &entry,
              const dealii::Patterns::PatternBase &pattern)
      {
        const std::string choices =
          entry.choices.empty() ? "" :
                                  " One of: " + join(entry.choices, ", ") + ".";
        in_section(entry, [&]() {
          handler.declare_entry(entry.name,
                                entry.default_value,
                                pattern,
                                entry.documentation + choices);
        });
        entries.push_back(entry);
      }

      template <typename Action>
      void
      in_section(const Declaration &entry, const Action &action)
      {
        if (!entry.section.empty())
          handler.enter_subsection(entry.section);
        action();
        if (!entry.section.empty())
          handler.leave_subsection();
      }

      dealii::ParameterHandler handler;
      std::string              section;
    };

    void
    declare_mesh(Handler &prm)
    {
      prm.begin_section("Mesh");
      prm.declare("Lower corner",
                  "0",
                  "The lower corner of the box: one value for all directions, "
                  "or one for each.");
      prm.declare("Upper corner",
                  "1",
                  "The upper corner of the box, likewise.");
      prm.declare("Cells",
                  "32",
                  "The number of background cells along the box, likewise.");
      prm.declare("Periodic",
                  "none",
                  "The periodic directions: none, or a list such as: x, y");
      prm.declare("Split interval",
                  "",
                  "1D only. Each cell within \"a, b\" becomes a pair of "
                  "lengths alpha h and (1 - alpha) h.");
      prm.declare("Split fraction",
                  "0.001",
                  "alpha, between 0 and 1, or \"random\" for 0.1 X + 1e-6 in "
                  "each pair, with X uniform in (0, 1).");
      prm.declare("Random seed",
                  "1",
                  "The seed of the random split fractions.");
    }

    void
    declare_geometry(Handler &prm)
    {
      prm.begin_section("Geometry");
      prm.declare("Level set",
                  "-1",
                  "An expression in x, y, z. The domain is the part of the box "
                  "where it is negative.");
      prm.declare(
        "Level set degree",
        "1",
        concatenate("The degree, 1 to ",
                    limits::level_set_degree,
                    ", of the polynomial that stands for the level set on each "
                    "cell. Raise it for a smooth curved boundary, and keep 1 "
                    "where the level set has a kink."));
      prm.declare_choice(
        "Embedded boundary",
        {"open", "wall"},
        "An open boundary lets the flow in and out, as the faces of the box "
        "do. Nothing crosses a wall, so the flow must follow it.");
    }

    void
    declare_problem(Handler &prm)
    {
      prm.begin_section("Problem");
      prm.declare("Velocity",
                  "",
                  "Required. One expression in x, y, z for each direction, "
                  "with semicolons between them. The field must be free of "
                  "divergence. Example: 0.5 - y; x - 0.5");
      prm.declare(
        "Exact solution",
        "",
        "An expression in x, y, z, t. It switches the error norms on.");
      prm.declare("Initial condition",
                  "",
                  "An expression in x, y, z. If empty, the exact solution at t "
                  "= 0, or 0 without one.");
      prm.declare("Inflow",
                  "",
                  "The value where the flow enters, as an expression in x, y, "
                  "z, t. If empty, the exact solution, or 0 without one.");
    }

    void
    declare_discretization(Handler &prm, const Choices &choices)
    {
      prm.begin_section("Discretization");
      prm.declare("Degree",
                  "1",
                  concatenate("The polynomial degree of the solution, 0 to ",
                              max_degree,
                              "."));
      prm.declare_choice(
        "Limiter",
        choices.limiters,
        "minmod (1D only) and barth-jespersen limit slopes after each stage, "
        "up to degree 1. bounds keeps the solution within the range of its "
        "data, at any degree.");
      prm.declare_choice(
        "Limit inflow neighbor",
        {"true", "false"},
        "For minmod: also bound the inflow neighbour of a stabilized cell at "
        "the far face of that cell. Without this, the total variation of the "
        "means can grow.");
    }

    void
    declare_stabilization(Handler &prm, const Choices &choices)
    {
      prm.begin_section("Stabilization");
      prm.declare_choice(
        "Method",
        choices.methods,
        "The treatment of small cut cells. dod-patch covers every geometry, "
        "degree and dimension. dod-trajectory is the paper's scheme, for "
        "degrees 0 and 1 in 1D and 2D.");
      prm.declare("Threshold",
                  "0.1",
                  "For dod-trajectory and ghost-penalty: the volume fraction, "
                  "0 to 1, up to which a cell is small.");
      prm.declare("Omega",
                  "auto",
                  "The positive factor omega in the capacity of a cell. "
                  "\"auto\" is 1/2 for dod-trajectory and 1 for dod-patch.");
      prm.declare("Rho",
                  "0.5",
                  "For dod-trajectory: the weight rho, 0 or more, of the term "
                  "J1 at degree 1.");
      prm.declare_choice(
        "Patch sources",
        {"auto", "fit", "extend"},
        "For dod-patch: \"fit\" fits the polynomial of a patch to all of its "
        "cells, and \"extend\" extends it from the cells that the others "
        "joined. \"auto\" is extend for degree 0 and fit above.");
    }

    void
    declare_time_stepping(Handler &prm, const Choices &choices)
    {
      prm.begin_section("Time stepping");
      prm.declare("End time",
                  "",
                  "Required, and positive. A run starts at t = 0.");
      prm.declare_choice(
        "Scheme",
        choices.schemes,
        "The time integrator. \"auto\" matches it to the degree. ssp-rk4 is "
        "the strong-stability-preserving scheme of order 4, with ten stages. "
        "theta is implicit. rk4-consistent keeps order 4 beside inflow data "
        "that changes in time.");
      prm.declare("Theta",
                  "0.5",
                  "For the theta scheme: 0 is explicit Euler, 0.5 the "
                  "trapezoidal rule and 1 implicit Euler.");
      prm.declare("CFL",
                  "auto",
                  "The step as a fraction of the stability limit of the uncut "
                  "mesh. \"auto\" is 0.9, lowered where the geometry needs it, "
                  "and the paper's step for dod-trajectory.");
      prm.declare(
        "Time step",
        "",
        "An expression in h, the shortest edge of an unsplit background cell, "
        "such as h/10. It replaces CFL. Either is shortened so that steps of "
        "equal length reach the end time.");
    }

    void
    declare_study(Handler &prm)
    {
      prm.begin_section("Study");
      prm.declare_choice("Kind",
                         {"run", "convergence", "spectrum"},
                         "One run, errors and orders over several meshes, or "
                         "the eigenvalues of one step.");
      prm.declare(
        "Cells",
        "",
        "For convergence: the cells along x of each mesh, such as: 20, 40, 80. "
        "The other directions keep the ratio that they have in Mesh/Cells.");
      prm.declare("Sweep",
                  "",
                  "Repeats the study for each value of one of the Constants. "
                  "Those defined after it follow. Example: angle = 5, 10, 15");
    }

    void
    declare_output(Handler &prm)
    {
      prm.begin_section("Output");
      prm.declare(
        "Directory",
        "output",
        "The folder for the results, relative to the working directory.");
      prm.declare(
        "Snapshots",
        "10",
        "The number of VTU files after the initial one. 0 writes none.");
      prm.declare("Checkpoint interval",
                  "0",
                  "The number of steps between checkpoints. 0 writes none.");
    }

    void
    declare_all(Handler &prm, const Choices &choices)
    {
      prm.declare("Dimension", "2", "1, 2 or 3.");
      prm.declare("Constants",
                  "",
                  "Names for use in any expression or number. Each may use "
                  "those before it. Example: angle=30, gamma=angle*pi/180");
      declare_mesh(prm);
      declare_geometry(prm);
      declare_problem(prm);
      declare_discretization(prm, choices);
      declare_stabilization(prm, choices);
      declare_time_stepping(prm, choices);
      declare_study(prm);
      declare_output(prm);
    }
  } // namespace

  std::vector<Declaration>
  declarations(const Choices &choices)
  {
    Handler prm;
    declare_all(prm, choices);
    return prm.entries;
  }

  std::string
  print_prm(const Choices                            &choices,
            const std::map<std::string, std::string> &values,
            const bool                                with_documentation)
  {
    Handler prm;
    declare_all(prm, choices);
    return prm.print(values, with_documentation);
  }
} // namespace cutwind::input
