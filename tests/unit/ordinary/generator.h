#ifndef CUTWIND_TESTS_ORDINARY_GENERATOR_H
#define CUTWIND_TESTS_ORDINARY_GENERATOR_H

#include <complex>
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

    /// A patch of cut cells has the error of a larger cell. That may raise the
    /// error by this factor, if shorter steps do not help.
    double patch_factor = 1.;
  };

  /// Makes problems as users write them. Each is stated in the unit box, in X,
  /// Y, Z and T, and then moved to random units and offsets. All that it does
  /// not name is left at its default.
  class Generator
  {
  public:
    enum class Family
    {
      advection,
      diffusion
    };

    explicit Generator(const unsigned int seed,
                       const Family       family = Family::advection)
      : random(seed)
      , dim(random() < 0.15 ? 3 : 2)
      , n(dim == 3 ? pick({6, 8, 9, 10}) : pick({10, 16, 20, 21, 32}))
      , k(dim == 3 ? pick({0, 1, 1, 2}) : pick({0, 1, 1, 2, 3}))
      , length(pick({1., 1., 1e-3, 250.}))
      , offset(length * pick({0., 0., -0.5, 40.}))
      , speed(pick({1., 1., 1e-5, 30.}))
    {
      constexpr std::array kinds           = {&Generator::tank,
                                              &Generator::obstacle,
                                              &Generator::obstacle,
                                              &Generator::pulse,
                                              &Generator::port,
                                              &Generator::release,
                                              &Generator::streams,
                                              &Generator::paper,
                                              &Generator::channel,
                                              &Generator::decaying_mode};
      constexpr std::array diffusive_kinds = {&Generator::travelling_wave,
                                              &Generator::oscillating_end,
                                              &Generator::pulsing_source,
                                              &Generator::rocking_flow,
                                              &Generator::late_switch,
                                              &Generator::drifting_cloud};
      if (family == Family::diffusion)
        {
          dim     = pick({1, 2, 2, 2, 3});
          n       = dim == 3 ? pick({12, 16}) : pick({16, 21, 32});
          k       = dim == 3 ? pick({1, 2}) : pick({1, 2, 3});
          problem = (this->*diffusive_kinds[seed % diffusive_kinds.size()])();
        }
      else
        problem = (this->*kinds[seed % kinds.size()])();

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
        limiter("none") +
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

    /// A channel along x whose wall cuts cells, with a flow along it. Beside it
    /// may lie one that is far thinner than a cell.
    Settings
    strip(const double u,
          const double diffusivity,
          const double end,
          const bool   has_thin_channel = false)
    {
      Settings settings =
        flow(text(u), "0", end) +
        Settings{{"Problem/Diffusivity", text(diffusivity, "*U*L")}};
      if (dim == 1)
        return settings + Settings{{"Problem/Velocity", text(u, "*U")}};

      settings["Mesh/Cells"] = text(n, dim == 3 ? ", 2, 2" : ", 2");
      settings["Mesh/Upper corner"] =
        text("x0+L, x0+2*L/", n, dim == 3 ? text(", x0+2*L/", n) : "");
      if (has_thin_channel)
        return settings +
               shape(text("min(Y*",
                          n,
                          "-1, abs(Y*",
                          n,
                          "-1.5)-",
                          random.scale(2e-3, 0.05),
                          ")")) +
               Settings{{"Geometry/Subdivisions", "8"}};
      return settings +
             shape(
               text("Y*", n, "-1-", pick({random(), random.scale(1e-9, 0.1)})));
    }

    /// A solution of size 1 and this wave number, whose phase turns by so much.
    /// Right is five times the mean error of its projection, and as much again
    /// for each turn.
    Ordinary
    wave(const std::string &kind,
         const Settings    &settings,
         const double       kappa,
         const double       phase) const
    {
      const double projection = std::array{0.0373, 0.00315, 0.000198}[k - 1] *
                                std::pow(kappa / n, k + 1);
      return {kind,
              settings,
              [](const Outcome &outcome) {
                return outcome.errors.l1 / outcome.report.domain_volume;
              },
              5. * projection * (1. + phase / (2. * M_PI)),
              dim == 1 ? 1. : std::pow(2., k + 1)};
    }

    /// For a cell Peclet number from 0.01 to 1e5.
    double
    any_diffusivity()
    {
      return 1. / n / random.scale(1e-2, 1e5);
    }

    Ordinary
    travelling_wave()
    {
      const double diffusivity = any_diffusivity();
      const double rate        = 4. * M_PI * M_PI * diffusivity;
      const double end         = std::min(random.scale(0.3, 6.), 1. / rate);
      return wave(
        "travelling wave",
        strip(1., diffusivity, end, random() < 0.5) +
          Settings{{"Mesh/Periodic", "x"}} +
          exact(
            text(pick({0., 0., 300.}), "+exp(-", rate, "*T)*sin(2*pi*(X-T))")),
        2. * M_PI,
        2. * M_PI * end);
    }

    /// u = Im exp(i omega t - lambda x), with D lambda^2 + u lambda = i omega.
    Ordinary
    oscillating_end()
    {
      const double               u           = pick({0., 1., 1.});
      const double               diffusivity = any_diffusivity();
      const double               kappa       = random(6., 10.);
      const double               omega = kappa * (u + diffusivity * kappa);
      const std::complex<double> lambda =
        (std::sqrt(std::complex(u * u, 4. * omega * diffusivity)) - u) /
        (2. * diffusivity);
      return wave("oscillating end",
                  strip(u, diffusivity, random.scale(2., 30.) / omega) +
                    Settings{{"Boundaries/Fixed value", "x-min; x-max"}} +
                    exact(text("exp(-",
                               lambda.real(),
                               "*X)*sin(",
                               omega,
                               "*T-",
                               lambda.imag(),
                               "*X)")),
                  std::abs(lambda),
                  u * lambda.imag());
    }

    Ordinary
    pulsing_source()
    {
      const double      u           = pick({0., 1.});
      const double      diffusivity = any_diffusivity();
      const double      rate        = 4. * M_PI * M_PI * diffusivity;
      const double      end         = std::min(1., 2. / rate);
      const double      omega       = random.scale(1., 60.) / end;
      const std::string turn        = text("(", omega, "*T)");
      return wave("pulsing source",
                  strip(u, diffusivity, end) + exact("sin(2*pi*X)*sin" + turn) +
                    Settings{{"Mesh/Periodic", "x"},
                             {"Problem/Source",
                              text("U/L*(sin(2*pi*X)*(",
                                   omega,
                                   "*cos",
                                   turn,
                                   "+",
                                   rate,
                                   "*sin",
                                   turn,
                                   ")+",
                                   u,
                                   "*2*pi*cos(2*pi*X)*sin",
                                   turn,
                                   ")")}},
                  2. * M_PI,
                  2. * M_PI * u * end);
    }

    Ordinary
    rocking_flow()
    {
      const double diffusivity = any_diffusivity();
      const double rate        = 4. * M_PI * M_PI * diffusivity;
      const double end         = std::min(1., 1. / rate);
      const double omega       = random.scale(1., 200.) / end;
      const double mean        = pick({0., 0.5, 1.});
      return wave("rocking flow",
                  strip(1., diffusivity, end, random() < 0.3) +
                    Settings{{"Mesh/Periodic", "x"},
                             {"Problem/Velocity factor",
                              text(mean, "+cos(", omega, "*T)")}} +
                    exact(text("exp(-",
                               rate,
                               "*T)*sin(2*pi*(X-",
                               mean,
                               "*T-sin(",
                               omega,
                               "*T)/",
                               omega,
                               "))")),
                  2. * M_PI,
                  2. * M_PI * (mean + 1.) * end);
    }

    /// The value at one end jumps to 1, at some time before the run ends.
    Ordinary
    late_switch()
    {
      const double diffusivity = random.scale(1e-6, 10.);
      const double depth       = random(0.07, 0.1);
      const double duration    = depth * depth / diffusivity;
      const double start       = pick({0., random.scale(0.1, 30.)}) * duration;
      return wave("late switch",
                  strip(0., diffusivity, start + duration) +
                    Settings{{"Boundaries/Fixed value", "x-min"},
                             {"Problem/Initial condition", "0"},
                             {"Problem/Inflow", text("T>=", start)}} +
                    exact(text("erfc(X/", 2. * depth, ")")),
                  1. / depth,
                  0.);
    }

    /// The heat kernel crosses a disc, on whose rim it gives the value.
    Ordinary
    drifting_cloud()
    {
      dim                           = 2;
      n                             = pick({12, 16});
      const double      diffusivity = any_diffusivity();
      const double      end         = std::min(0.4, 0.01 / diffusivity);
      const double      v           = random(-0.5, 0.5);
      const std::string spread      = text("(0.05+4*", diffusivity, "*T)");
      return wave("drifting cloud",
                  shape(text("hypot(X-0.5, Y-0.5)-", place(0.35, 0.45))) +
                    flow("1", text(v), end) +
                    Settings{{"Problem/Diffusivity", text(diffusivity, "*U*L")},
                             {"Boundaries/Fixed value", "where 1"}} +
                    exact(text("0.05/",
                               spread,
                               "*exp(-((X-0.35-T)^2+(Y-0.5-(",
                               v,
                               ")*T)^2)/",
                               spread,
                               ")")),
                  8.,
                  8. * end);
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
