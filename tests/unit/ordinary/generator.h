#ifndef CUTWIND_TESTS_ORDINARY_GENERATOR_H
#define CUTWIND_TESTS_ORDINARY_GENERATOR_H

#include <functional>
#include <regex>

#include "../problems.h"

namespace cutwind::testing
{
  /// A problem with a known answer.
  struct Ordinary
  {
    std::string kind;
    Settings    settings;

    /// The relative error of a run, and what counts as right.
    std::function<double(const Outcome &)> error;
    double                                 tolerance;
  };

  /// Makes problems as users write them. Each is stated in the unit box, in X,
  /// Y, Z and T, and then moved to random units and offsets. All that it does
  /// not name is left at its default.
  class Generator
  {
  public:
    explicit Generator(const unsigned int seed)
      : random(seed)
      , dim(random() < 0.15 ? 3 : 2)
      , n(dim == 3 ? pick({6, 8, 9, 10}) : pick({10, 16, 20, 21, 32}))
      , k(dim == 3 ? pick({0, 1, 1, 2}) : pick({0, 1, 1, 2, 3}))
      , length(pick({1., 1., 1e-3, 250.}))
      , offset(length * pick({0., 0., -0.5, 40.}))
      , speed(pick({1., 1., 1e-5, 30.}))
    {
      constexpr std::array kinds = {&Generator::tank,
                                    &Generator::obstacle,
                                    &Generator::obstacle,
                                    &Generator::pulse,
                                    &Generator::port,
                                    &Generator::release,
                                    &Generator::streams,
                                    &Generator::paper,
                                    &Generator::channel,
                                    &Generator::decaying_mode};
      problem                    = (this->*kinds[seed % kinds.size()])();

      problem.settings = degree(k) + cells(n) +
                         Settings{{"Dimension", text(dim)}} + problem.settings;
      for (auto &entry : problem.settings)
        for (const auto &[name, meaning] :
             std::map<std::string, std::string>{{"X", "((x-x0)/L)"},
                                                {"Y", "((y-x0)/L)"},
                                                {"Z", "((z-x0)/L)"},
                                                {"T", "(t*U/L)"}})
          entry.second =
            std::regex_replace(entry.second, std::regex(name), meaning);
      problem.settings.insert(
        {{"Constants", text("L=", length, ", U=", speed, ", x0=", offset)},
         {"Mesh/Lower corner", "x0"},
         {"Mesh/Upper corner", "x0+L"}});
    }

    Ordinary problem;

  private:
    template <typename T>
    T
    pick(const std::initializer_list<T> choices)
    {
      return choices.begin()[static_cast<std::size_t>(
        random(0., static_cast<double>(choices.size())))];
    }

    /// Users choose round numbers, which lie on grid lines or miss them by a
    /// hair.
    double
    place(const double min, const double max)
    {
      const double x = random(min, max);
      return pick(
        {x,
         x,
         std::round(x * n) / n,
         std::round(x * n) / n + pick({-1., 1.}) * random.scale(1e-12, 1e-3)});
    }

    Settings
    flow(const std::string &u, const std::string &v, const double end) const
    {
      return {{"Problem/Velocity",
               text("U*(", u, "); U*(", v, ")", dim == 3 ? "; 0" : "")},
              {"Time stepping/End time", text(end, "*L/U")}};
    }

    static Settings
    shape(const std::string &level_set)
    {
      return {{"Geometry/Level set", level_set}};
    }

    static double
    distance_from_one(const Outcome &outcome)
    {
      return std::max(1. - outcome.values.min, outcome.values.max - 1.);
    }

    /// The error in the mass that is brought in, which is given in the unit
    /// box.
    std::function<double(const Outcome &)>
    supplies(const double mass) const
    {
      return [expected = mass * std::pow(length, dim)](const Outcome &outcome) {
        return std::abs(
          (outcome.final.mass + outcome.final.outflow) / expected - 1.);
      };
    }

    /// A feature of this width in @p s around @p center, with the integral 1.
    std::string
    bump(const std::string &s, const double center, const double width)
    {
      const std::string r = text("((", s, "-", center, ")/", width, ")");
      return text(pick({text("if(abs", r, "<0.5, 1, 0)"),
                        text("(", r, ">=-0.5 and ", r, "<0.5)"),
                        text("2*max(0, 1-2*abs", r, ")"),
                        text("exp(-(8*", r, ")^2)*8/sqrt(pi)"),
                        text("if(abs", r, "<0.5, pi/2*cos(pi*", r, "), 0)"),
                        text("(tanh(80*", r, "+20)-tanh(80*", r, "-20))")}),
                  "/",
                  width);
    }

    Ordinary
    tank()
    {
      const double      x      = place(0.47, 0.53);
      const double      y      = place(0.47, 0.53);
      const double      radius = place(0.33, 0.4);
      const std::string r      = text("hypot(X-", x, ", Y-", y, ")");
      const std::string wall =
        dim == 3 ? pick({text("hypot(", r, ", Z-0.5)-", radius),
                         text("hypot(", r, "-0.27, Z-0.5)-0.17"),
                         text("max(",
                              r,
                              "-",
                              radius,
                              ", abs(Z-0.5)-",
                              place(0.2, 0.4),
                              ")")}) :
                   pick({text(r, "-", radius),
                         text(r, "^2-", radius * radius),
                         text("abs(", r, "-0.3)-0.14"),
                         text("max(0.15-", r, ", ", r, "-", radius, ")")});
      return {"tank",
              shape(wall) + flow(text(y, "-Y"), text("X-", x), 2.) +
                Settings{{"Problem/Initial condition", "1"}},
              distance_from_one,
              1e-6};
    }

    /// A plane wave of the solution's degree, but at most 1, passes through
    /// bodies with corners.
    Ordinary
    obstacle()
    {
      const double      angle = pick({0., random(0., M_PI)});
      const std::string along =
        text("((X-0.5)*cos(", angle, ")+(Y-0.5)*sin(", angle, "))");
      const std::string across =
        text("((Y-0.5)*cos(", angle, ")-(X-0.5)*sin(", angle, "))");
      const double a = place(0.7, 0.8) - 0.5;
      const double b =
        pick({place(0.7, 0.8) - 0.5, 0.5 - random.scale(1e-12, 1e-4)});
      const std::string body =
        pick({text("-max(abs",
                   along,
                   "-",
                   a,
                   ", abs",
                   across,
                   "-",
                   b,
                   dim == 3 ? text(", abs(Z-0.5)-", a) : "",
                   ")"),
              text("min(X-", place(0.3, 0.7), ", Y-", place(0.3, 0.7), ")"),
              text(0.5 - random.scale(1e-9, 1e-1), "-hypot(X-0.5, Y-1)"),
              text("abs", along, "+abs", across, "-", place(0.3, 0.5))});
      const double u = random(0.3, 1.);
      const double v = pick({0., random(-1., 1.)});
      return {"obstacle",
              shape(body) + flow(text(u), text(v), 0.2) +
                exact(k == 0 ? "1" : text("X+2*Y-(", u + 2. * v, ")*T")),
              [](const Outcome &outcome) {
                return outcome.errors.l1 / outcome.report.domain_volume;
              },
              1e-5};
    }

    Ordinary
    pulse()
    {
      const double      width  = random.scale(1e-5, 0.15);
      const double      height = place(0.4, 0.9);
      const std::string dose =
        bump("T", pick({0.5 * width, random(0.1, 0.3)}), width);
      const Settings how = pick({Settings{{"Problem/Inflow", dose}},
                                 Settings{{"Problem/Inflow", dose}},
                                 Settings{{"Problem/Source", "U/L*" + dose}}});
      return {"pulse",
              shape(text("Y-", height)) + flow("1", "0", 0.4) + how,
              supplies(height),
              1e-3};
    }

    Ordinary
    port()
    {
      const double width = random.scale(1e-4, 0.2);
      const double top   = place(0.6, 0.9);
      std::string dye = bump("Y", pick({place(0.2, 0.45), top - width}), width);
      if (dim == 3)
        dye = pick({dye + "*" + bump("Z", place(0.3, 0.7), width),
                    text("(hypot(Y-",
                         place(0.2, 0.45),
                         ", Z-",
                         place(0.3, 0.7),
                         ")<",
                         width / 2.,
                         ")*4/pi/",
                         width * width)});
      const bool is_timed = random() < 0.3;
      return {"port",
              shape(pick({text("Y-", top),
                          text("max(Y-", top, ", ", place(0.1, 0.3), "-X)")})) +
                flow("1", "0", 0.3) +
                Settings{
                  {"Problem/Inflow", is_timed ? dye + "*(T<0.123)" : dye}},
              supplies(is_timed ? 0.123 : 0.3),
              1e-2};
    }

    Ordinary
    release()
    {
      const double width = random.scale(1e-4, 0.2);
      const double x     = place(0.2, 0.5);
      const double y = pick({place(0.2, 0.4), 0.7 + 0.2 * (x - 0.5) - width});
      const std::string square = text("((X-",
                                      x,
                                      ")^2+(Y-",
                                      y,
                                      ")^2",
                                      dim == 3 ? "+(Z-0.45)^2)/" : ")/",
                                      width * width);
      const std::string dye =
        pick({bump("X", x, width) + "*" + bump("Y", y, width) +
                (dim == 3 ? "*" + bump("Z", 0.45, width) : ""),
              text("exp(-64*",
                   square,
                   ")*",
                   std::pow(8. / std::sqrt(M_PI) / width, dim)),
              text("(",
                   square,
                   "<0.25)*",
                   (dim == 3 ? 6. : 4.) / M_PI / std::pow(width, dim))});
      const bool is_source = random() < 0.3;
      return {"release",
              shape("Y-0.7-0.2*(X-0.5)") + flow("1", "0.2", 0.1) +
                (is_source ? Settings{{"Problem/Source", "10*U/L*" + dye}} :
                             Settings{{"Problem/Initial condition", dye}}),
              supplies(1.),
              1e-2};
    }

    /// Flows that are free of divergence, but have a jump, a kink or a point
    /// without a value.
    Ordinary
    streams()
    {
      const double      y  = place(0.3, 0.7);
      const std::string dx = text("(X-", place(0.3, 0.7), ")");
      const std::string dy = text("(Y-", y, ")");
      const std::string swirl =
        text("(1-exp(-30*(", dx, "^2+", dy, "^2)))/(", dx, "^2+", dy, "^2)");
      const double      slope = random(-0.5, 0.5);
      const std::string layer =
        text("if(", dy, ">", slope, "*", dx, ", 1, 0.2)");
      return {
        "streams",
        pick({flow(text("if(Y>", y, ", 1, ", random(-0.5, 0.5), ")"), "0", 0.3),
              flow(layer, text(slope, "*", layer), 0.3),
              flow("-" + dy + "*" + swirl, dx + "*" + swirl, 0.1),
              flow("abs" + dy, "0", 0.3),
              shape("-" + dy) + flow(dy + "^(1/7)", "0", 0.3)}) +
          exact("1"),
        distance_from_one,
        1e-6};
    }

    /// The paper's scheme, on cells that are neither small nor large.
    Ordinary
    paper()
    {
      dim                  = pick({1, 2, 2});
      n                    = pick({32, 40});
      k                    = pick({0, 1});
      const double   slope = dim == 1 ? 0. : pick({0., random(0.05, 1.)});
      const Settings mesh =
        dim == 1 ?
          Settings{{"Mesh/Split interval", "x0+0.1*L, x0+0.9*L"},
                   {"Mesh/Split fraction", text(random(0.01, 0.6))},
                   {"Problem/Velocity", "U"}} :
          shape(slope == 0. ? text(random(0.1, 0.3), "-X") :
                              text(slope, "*(X-", random(0.1, 0.3), ")-Y"));
      return {"paper",
              flow("1", text(slope), 0.5) + mesh + method("dod-trajectory") +
                exact("sin(3*(X-T))"),
              [](const Outcome &outcome) { return outcome.errors.linf; },
              k == 0 ? 9. / n : 20. / (n * n)};
    }

    Ordinary
    channel()
    {
      const double lower     = place(0.15, 0.3);
      const double gap       = place(0.7, 0.85) - lower;
      const bool   is_stokes = random() < 0.5;
      const double expected =
        is_stokes ? std::pow(gap, 3) / 12. * length * length : gap;
      Settings settings =
        shape(text("max(", lower, "-Y, Y-", lower + gap, ")")) + exact("1") +
        Settings{{"Flow/Model", is_stokes ? "stokes" : "darcy"},
                 {"Flow/Viscosity", pick({"1", "1e-3"})},
                 {"Time stepping/Pore volumes", "0.1"}};
      if (dim == 3)
        settings.insert({{"Mesh/Cells", text("3, ", n, ", 2")},
                         {"Mesh/Periodic", "z"},
                         {"Boundaries/Inlets", "x-min"},
                         {"Boundaries/Outlets", "x-max"}});
      return {"channel",
              settings,
              [expected](const Outcome &outcome) {
                return std::max(
                  std::abs(
                    outcome.report.flow->permeability.value() / expected - 1.),
                  10. * distance_from_one(outcome));
              },
              1e-5};
    }

    Ordinary
    decaying_mode()
    {
      k                             = std::max(k, 1U);
      const double      width       = place(0.7, 0.95);
      const double      diffusivity = random.scale(1e-3, 10.);
      const double      decay       = pick({0., 2.});
      const std::string rate =
        text(diffusivity * M_PI * M_PI / (width * width) + decay);
      return {"decaying mode",
              shape(text("Y-", width)) +
                flow("1", "0", std::min(0.3, 0.05 / diffusivity)) +
                exact(text("exp(-", rate, "*T)*cos(pi*Y/", width, ")")) +
                Settings{{"Mesh/Periodic", "x"},
                         {"Problem/Diffusivity", text(diffusivity, "*U*L")},
                         {"Problem/Decay", text(decay, "*U/L")}},
              [](const Outcome &outcome) {
                return outcome.errors.l1 / outcome.report.domain_volume;
              },
              1.5 / (n * n)};
    }

    Random       random;
    unsigned int dim;
    unsigned int n;
    unsigned int k;
    const double length;
    const double offset;
    const double speed;
  };
} // namespace cutwind::testing

#endif
