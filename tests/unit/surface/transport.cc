// Darcy flow and transport through surfaces.
#include "../surfaces.h"

namespace cutwind::testing
{
  namespace
  {
    TEST(SurfaceTransport, PlugFlowArrivesAfterOnePoreVolume)
    {
      const Point<3>    from(0.17, 0.25, 0.3);
      const Point<3>    to(0.83, 0.72, 0.66);
      const SurfaceFile file(binary_stl(tube(from, to, 0.15, Ends::open)));

      // With the unit pressure drop, the speed is 1 / length.
      const double length     = from.distance(to);
      const double arrival    = length * length;
      const auto   simulation = Simulation::create(
        parameters_of(
          file.in_unit_box(16) +
          Settings{{"Flow/Model", "darcy"},
                   {"Boundaries/Inlets", near(from)},
                   {"Boundaries/Outlets", near(to)},
                   {"Problem/Inflow", "1"},
                   {"Problem/Initial condition", "0"},
                   {"Time stepping/End time", text(1.5 * arrival)}}),
        MPI_COMM_SELF);
      const SetupReport &report = simulation->report();
      EXPECT_NEAR(report.flow->rate * length / ring_area(0.15, 32), 1., 0.01);

      double half_time = 0.;
      while (simulation->step() < report.steps)
        {
          const double before = simulation->statistics().outlet_values.at(0);
          simulation->advance();
          const double now = simulation->statistics().outlet_values.at(0);
          if (before < 0.5 && now >= 0.5)
            half_time = simulation->time() -
                        report.time_step * (now - 0.5) / (now - before);
          if (std::abs(simulation->time() / arrival - 1.) > 0.25)
            {
              EXPECT_NEAR(now, simulation->time() > arrival ? 1. : 0., 0.01);
            }
        }
      const double mean_time = simulation->statistics().mean_time;
      EXPECT_NEAR(half_time / arrival, 1., 0.01);
      EXPECT_NEAR(mean_time / arrival, 1., 0.01);
      EXPECT_NEAR(mean_time * report.flow->rate / report.domain_volume,
                  1.,
                  1e-3);
      std::cout << "Over the exact arrival time: mean " << mean_time / arrival
                << ", half height " << half_time / arrival << std::endl;
    }

    struct Tally
    {
      unsigned int lowered         = 0;
      double       smallest_share  = 1.;
      double       constant_error  = 0.;
      double       mass_defect     = 0.;
      double       largest_l2_gain = 0.;
    };

    /// At most so many steps, and the largest L2 norm after any of them.
    double
    advance(Simulation &simulation, const std::uint64_t steps)
    {
      double largest = 0.;
      while (simulation.step() < std::min(steps, simulation.report().steps))
        {
          simulation.advance();
          largest = std::max(largest, simulation.statistics().l2_norm);
        }
      return largest;
    }

    void
    expect_sound(const unsigned int seed, Tally &tally)
    {
      const RandomSurface surface = random_surface(seed);
      const SurfaceFile   file(binary_stl(surface.triangles));
      Random              random(seed);
      const auto          create = [&, n = 5 + seed % 5](const char *inflow) {
        return Simulation::create(parameters_of(
                                    file.in_unit_box(n) + surface.settings +
                                    Settings{{"Geometry/Subdivisions", "4"},
                                             {"Flow/Model", "darcy"},
                                             {"Discretization/Limiter", "none"},
                                             {"Discretization/Degree",
                                              text((seed + seed / 4) % 4)},
                                             {"Problem/Initial condition", "1"},
                                             {"Problem/Inflow", inflow},
                                             {"Time stepping/End time", "10"}}),
                                  MPI_COMM_SELF);
      };

      const auto   constant = create("1");
      const double mass     = constant->statistics().mass;
      advance(*constant, 50);
      const Range       range = constant->value_range();
      const Statistics &last  = constant->statistics();
      const double      error = std::max(1. - range.min, range.max - 1.);
      const double      defect =
        std::abs(last.mass - mass - last.inflow + last.outflow) / mass;

      const auto rough = create("0");
      roughen(*rough, random);
      const double norm = rough->statistics().l2_norm;
      const double gain = advance(*rough, 100) / norm;

      EXPECT_LT(error, 1e-9) << "seed " << seed;
      EXPECT_LT(defect, 1e-12) << "seed " << seed;
      EXPECT_LE(gain, 1.) << "seed " << seed;
      tally.constant_error  = std::max(tally.constant_error, error);
      tally.mass_defect     = std::max(tally.mass_defect, defect);
      tally.largest_l2_gain = std::max(tally.largest_l2_gain, gain);

      const SetupReport &report = rough->report();
      for (const std::string &note : report.notes)
        if (note.find("step is lowered") != std::string::npos)
          {
            std::cout << "Seed " << seed << ": " << note << std::endl;
            ++tally.lowered;
            tally.smallest_share =
              std::min(tally.smallest_share,
                       report.time_step / report.background_time_step);
          }
    }

    TEST(SurfaceTransport, KeepsConstantsMassAndEnergyOnRandomSurfaces)
    {
      const unsigned int n = number_of_trials(4);
      Tally              tally;
      for (unsigned int seed = 0; seed < n; ++seed)
        expect_sound(seed, tally);
      std::cout << "Step lowered in " << tally.lowered << " of " << n
                << " (smallest share " << tally.smallest_share
                << "), error of u = 1 " << tally.constant_error
                << ", mass defect " << tally.mass_defect << ", largest L2 norm "
                << tally.largest_l2_gain << std::endl;
    }
  } // namespace
} // namespace cutwind::testing
