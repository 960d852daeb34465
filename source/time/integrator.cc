#include <cutwind/base/table.h>

#include <cutwind/time/integrator.h>
#include <cutwind/time/runge_kutta.h>

#include <limits>

namespace cutwind
{
  namespace
  {
    template <ShuOsherForm (*form)()>
    std::unique_ptr<Integrator>
    make(const IntegratorInput &input)
    {
      return make_runge_kutta(form(), input);
    }

    template <ShuOsherForm (*form)()>
    std::unique_ptr<Integrator>
    make_consistent(const IntegratorInput &input)
    {
      return make_runge_kutta(with_consistent_inflow(form()), input);
    }

    ShuOsherForm
    euler()
    {
      return {{1, 0, 1., {}}};
    }

    ShuOsherForm
    ssp_rk2()
    {
      return {{1, 0, 1., {}}, {0, 1, 1. / 2, {{0, 1. / 2}}}};
    }

    ShuOsherForm
    ssp_rk3()
    {
      return {{1, 0, 1., {}},
              {2, 1, 1. / 4, {{0, 3. / 4}}},
              {0, 2, 2. / 3, {{0, 1. / 3}}}};
    }

    /// The classical scheme, with its earlier slopes written as differences of
    /// stages.
    ShuOsherForm
    rk4()
    {
      return {{1, 0, 1. / 2, {}},
              {2, 1, 1. / 2, {{0, 1.}}},
              {3, 2, 1., {{0, 1.}}},
              {0, 3, 1. / 6, {{0, -1. / 3}, {1, 1. / 3}, {2, 2. / 3}}}};
    }

    /// Ketcheson's SSP RK(10,4). Its last stage uses the fourth one's Euler
    /// step, which is (5 u_5 - 3 u_0) / 2; hence the negative weight.
    ShuOsherForm
    ssp_rk4()
    {
      constexpr double sixth = 1. / 6;
      return {{1, 0, sixth, {}},
              {2, 1, sixth, {}},
              {1, 2, sixth, {}},
              {2, 1, sixth, {}},
              {3, 2, 1. / 15, {{0, 3. / 5}}},
              {1, 3, sixth, {}},
              {2, 1, sixth, {}},
              {1, 2, sixth, {}},
              {2, 1, sixth, {}},
              {0, 2, 1. / 10, {{0, -1. / 2}, {3, 9. / 10}}}};
    }
  } // namespace

  const std::vector<Scheme> &
  schemes()
  {
    constexpr std::array<double, 4> usual = {{1., 1. / 3, 0.209, 0.145}};
    constexpr double unlimited = std::numeric_limits<double>::infinity();
    static const std::vector<Scheme> table = {
      {"euler", make<euler>, usual, 0, 2.},
      {"ssp-rk2", make<ssp_rk2>, usual, 1, 2.},
      {"ssp-rk3", make<ssp_rk3>, {{1., 1. / 3, 0.209, 0.130}}, 3, 2.51},
      {"rk4", make<rk4>, usual, 3, 2.78, false, "rk4-consistent"},
      {"rk4-consistent", make_consistent<rk4>, usual, 3, 2.78},
      {"ssp-rk4",
       make<ssp_rk4>,
       {{1., 1. / 3, 0.209, 0.45}},
       3,
       13.9,
       false,
       "ssp-rk4-consistent"},
      {"ssp-rk4-consistent",
       make_consistent<ssp_rk4>,
       {{1., 1. / 3, 0.209, 0.45}},
       3,
       13.9},
      {"theta", make_theta_scheme, usual, 3, unlimited, true},
      {"rkl2", make_super_stepping, usual, 1, unlimited}};
    return table;
  }

  const Scheme &
  super_stepping_scheme()
  {
    return schemes().back();
  }

  const Scheme &
  find_scheme(const std::string &name, const unsigned int degree)
  {
    const std::array<const char *, max_degree + 1> automatic = {
      {"euler", "ssp-rk2", "ssp-rk3", "rk4-consistent"}};
    return find_by_name(schemes(),
                        name == "auto" ? automatic.at(degree) : name);
  }
} // namespace cutwind
