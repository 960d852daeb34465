#include <cutwind/base/collective.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>

#include <cutwind/linalg/krylov.h>

#include <cutwind/mesh/components.h>

#include <cutwind/flow/balance.h>

#include <deal.II/base/mpi.h>

namespace cutwind
{
  namespace MPI = dealii::Utilities::MPI;

  namespace
  {
    /// The fluxes of one element.
    struct Account
    {
      struct Link
      {
        std::optional<ElementId> neighbor;

        /// It is zero for a face that must keep its flux.
        double area;

        /// The shift for a unit difference of the potential.
        double ease  = 1.;
        double shift = 0.;
      };

      template <int dim>
      Account(const Velocity<dim> &velocity, const ElementId element)
      {
        const Geometry<dim>             &geometry = velocity.space.geometry;
        const Faces<dim>                 faces    = geometry.faces(element);
        const std::vector<FluxRule<dim>> rules    = velocity.around(element);
        for (std::size_t f = 0; f < faces.size(); ++f)
          {
            double crossing = 0.;
            for (const double flux : rules[f].fluxes)
              {
                net += flux;
                crossing += std::abs(flux);
              }
            const double area = geometry.is_wall(faces[f]) ?
                                  0. :
                                  geometry.rule(element, faces[f], 1).measure();
            scale += crossing + 1e-2 * velocity.speeds.cells_per_time *
                                  geometry.volume(element);

            // Where the flow runs along the boundary, none may start to cross
            // it. A computed flow keeps the rate at its inlets.
            if (faces[f].is_interior())
              links.push_back(
                {faces[f].neighbor, faces[f].neighbor != element ? area : 0.});
            else if (velocity.is_one_way(faces[f]))
              links.push_back(
                {std::nullopt,
                 crossing > 0. ? crossing / velocity.speeds.magnitude : 0.});
            else
              links.push_back(
                {std::nullopt,
                 crossing > 1e-9 * area * velocity.speeds.magnitude ? area : 0.,
                 velocity.field->is_computed() ? 1e-6 : 1.});
          }
      }

      Account() = default;

      double
      remainder() const
      {
        double sum = net;
        for (const Link &link : links)
          sum += link.area * link.shift;
        return sum;
      }

      std::vector<Link> links;
      double            net = 0.;

      /// The flux whose round-off the net flux cannot be expected to fall
      /// below.
      double scale = 0.;
    };

    /// Adds the neighbours of the ranks' elements.
    template <int dim>
    std::vector<ElementId>
    widened(const Geometry<dim> &geometry, std::vector<ElementId> elements)
    {
      std::vector<ElementId> foreign;
      for (std::size_t e = 0, n = elements.size(); e < n; ++e)
        for (const Face<dim> &face : geometry.faces(elements[e]))
          if (face.is_interior())
            (geometry.is_owned(face.neighbor) ? elements : foreign)
              .push_back(face.neighbor);

      const std::vector<unsigned int> owners =
        geometry.partition.owners(foreign);
      Mail mail;
      for (std::size_t e = 0; e < foreign.size(); ++e)
        mail[owners[e]].push_back(foreign[e]);
      for (const auto &message :
           cutwind::exchange(geometry.communicator(), mail))
        elements.insert(elements.end(),
                        message.second.begin(),
                        message.second.end());
      sort_unique(elements);
      return elements;
    }

    /// The graph Laplacian of some elements, weighted by area. The difference
    /// of its solution across a face is that face's shift.
    template <int dim>
    class Network
    {
    public:
      Network(const Velocity<dim>          &velocity,
              const std::vector<ElementId> &elements)
        : geometry(velocity.space.geometry)
        , components(geometry, elements)
        , accounts(elements.size())
        , nodes(geometry.communicator(),
                elements,
                [this](const ElementId element) {
                  std::vector<ElementId> neighbors;
                  for (const Face<dim> &face : geometry.faces(element))
                    if (face.is_interior())
                      neighbors.push_back(face.neighbor);
                  return neighbors;
                })
      {
        collectively(geometry.communicator(), [&]() {
          for_each_range(elements.size(),
                         64,
                         [&](const std::size_t begin, const std::size_t end) {
                           for (std::size_t e = begin; e < end; ++e)
                             {
                               accounts[e] = Account(velocity, elements[e]);
                               for (Account::Link &link : accounts[e].links)
                                 if (link.neighbor &&
                                     !nodes.find(*link.neighbor))
                                   link.area = 0.;
                             }
                         });
        });
        scales = components.sums(
          each([](const Account &account) { return account.scale; }));
        open_areas = components.sums(each([](const Account &account) {
          double area = 0.;
          for (const Account::Link &link : account.links)
            area += link.neighbor ? 0. : link.area;
          return area;
        }));
      }

      /// Collective. Whether the net fluxes cancel in each component that has
      /// no way out.
      bool
      is_solvable() const
      {
        const std::vector<double> nets =
          components.sums(each(std::mem_fn(&Account::remainder)));
        unsigned int n_failing = 0;
        for (std::size_t e = 0; e < nets.size(); ++e)
          n_failing +=
            open_areas[e] == 0. && std::abs(nets[e]) > 1e-13 * scales[e] ? 1 :
                                                                           0;
        return MPI::max(n_failing, geometry.communicator()) == 0;
      }

      /// Collective. One solve leaves an error that is large beside the flux of
      /// a tiny element, so it repeats until each has closed to its own
      /// round-off.
      void
      solve()
      {
        const BlockMatrix matrix = laplacian();
        const Multigrid   multigrid(matrix, dim);
        NodeVector        surplus   = nodes.make_vector(1);
        NodeVector        potential = surplus;
        for (unsigned int round = 0; round < 8 && find_surplus(surplus);
             ++round)
          {
            solve_by_cg(matrix,
                        multigrid,
                        surplus,
                        {"Balancing the fluxes", 1e-8},
                        potential);
            potential.update_ghost_values();
            for (unsigned int e = 0; e < accounts.size(); ++e)
              for (Account::Link &link : accounts[e].links)
                if (link.area > 0.)
                  link.shift +=
                    link.ease *
                    ((link.neighbor ?
                        potential.local_element(*nodes.find(*link.neighbor)) :
                        0.) -
                     potential.local_element(e));
            potential.zero_out_ghost_values();
          }
      }

      /// Collective.
      double
      largest_shift() const
      {
        double largest = 0.;
        for (const Account &account : accounts)
          for (const Account::Link &link : account.links)
            largest = std::max(largest, std::abs(link.shift));
        return MPI::max(largest, geometry.communicator());
      }

      /// Collective.
      void
      store(Shifts<dim> &shifts) const
      {
        for (std::size_t e = 0; e < accounts.size(); ++e)
          {
            for (const Account::Link &link : accounts[e].links)
              shifts.by_face[nodes.keys[e]].push_back(link.shift);
            shifts.largest_remainder =
              std::max(shifts.largest_remainder,
                       std::abs(accounts[e].remainder()));
          }
        shifts.largest = largest_shift();
        shifts.largest_remainder =
          MPI::max(shifts.largest_remainder, geometry.communicator());
      }

    private:
      std::vector<double>
      each(const std::function<double(const Account &)> &value) const
      {
        std::vector<double> values(accounts.size());
        std::transform(accounts.begin(), accounts.end(), values.begin(), value);
        return values;
      }

      /// A component with no way out gets its potential fixed at one large
      /// element.
      BlockMatrix
      laplacian() const
      {
        const std::vector<bool> leaders =
          components.leaders(each(std::mem_fn(&Account::scale)));
        BlockMatrix matrix(nodes, 1, 1);
        for (unsigned int e = 0; e < accounts.size(); ++e)
          {
            double &diagonal = *matrix.block(nodes.entry(e, e));
            for (const Account::Link &link : accounts[e].links)
              if (link.area > 0.)
                {
                  diagonal += link.ease * link.area;
                  if (link.neighbor)
                    *matrix.block(
                      nodes.entry(e, *nodes.find(*link.neighbor))) -= link.area;
                }
            if (leaders[e] && open_areas[e] == 0.)
              diagonal += diagonal > 0. ? diagonal : 1.;
          }
        return matrix;
      }

      /// Collective. Sets the net fluxes that are left, and tells whether any
      /// matters. The round-off in the total of a closed component stays where
      /// it is least felt.
      bool
      find_surplus(NodeVector &surplus) const
      {
        const std::vector<double> nets =
          components.sums(each(std::mem_fn(&Account::remainder)));
        unsigned int n_open = 0;
        for (unsigned int e = 0; e < accounts.size(); ++e)
          {
            const double unavoidable =
              open_areas[e] == 0. && scales[e] > 0. ?
                nets[e] * accounts[e].scale / scales[e] :
                0.;
            surplus.local_element(e) = accounts[e].remainder() - unavoidable;
            n_open +=
              std::abs(surplus.local_element(e)) >
                  4e-15 * (accounts[e].scale + std::abs(accounts[e].net)) ?
                1 :
                0;
          }
        return MPI::max(n_open, geometry.communicator()) > 0;
      }

      const Geometry<dim> &geometry;
      const Components     components;
      std::vector<Account> accounts;
      const Nodes          nodes;

      /// For each element, these sums over its component.
      std::vector<double> scales;
      std::vector<double> open_areas;
    };
  } // namespace

  template <int dim>
  std::vector<NetFlux>
  net_fluxes(const Velocity<dim> &velocity, const Band &band)
  {
    const Space<dim> &space = velocity.space;
    const double      smallest_area =
      product(space.geometry.grid.h) / space.geometry.grid.h.norm();
    std::vector<std::vector<NetFlux>> parts(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      for (const ElementId element : space.batches[b])
        if (contains(band.irregular, element))
          {
            if (velocity.is_open(element))
              continue;
            if (const Account account(velocity, element);
                std::abs(account.net) > 2e-13 * account.scale)
              parts[b].push_back({element, account.net});
          }
        else if (!velocity.field->is_affine())
          if (const double net = velocity.net_flux_of_regular(element);
              std::abs(net) > 2e-13 * velocity.speeds.magnitude * smallest_area)
            parts[b].push_back({element, net});
    });

    std::vector<NetFlux> result;
    for (const std::vector<NetFlux> &part : parts)
      result.insert(result.end(), part.begin(), part.end());
    std::sort(result.begin(),
              result.end(),
              [](const NetFlux &a, const NetFlux &b) {
                return a.element < b.element;
              });
    return result;
  }

  template <int dim>
  Shifts<dim>
  balance(const Velocity<dim> &velocity, const std::vector<NetFlux> &unbalanced)
  {
    const Geometry<dim> &geometry = velocity.space.geometry;
    Shifts<dim>          shifts{ElementTable<dim>(geometry)};
    if (MPI::max<std::uint64_t>(unbalanced.size(), geometry.communicator()) ==
        0)
      return shifts;

    // Two layers of neighbours give the flux a way round a tiny face. A solver
    // leaves its error everywhere.
    std::optional<Network<dim>> network;
    if (!velocity.field->is_computed())
      {
        std::vector<ElementId> elements;
        for (const NetFlux &entry : unbalanced)
          elements.push_back(entry.element);
        if (network
              .emplace(velocity, widened(geometry, widened(geometry, elements)))
              .is_solvable())
          network->solve();
        else
          network.reset();
      }

    // A flow that leans into a wall would pile up in so narrow a band.
    if (!network || network->largest_shift() > 0.2 * velocity.speeds.magnitude)
      {
        network.emplace(velocity, geometry.owned_elements());
        network->solve();
        shifts.are_everywhere = true;
      }
    network->store(shifts);
    return shifts;
  }

  CUTWIND_INSTANTIATE_FUNCTION(net_fluxes);
  CUTWIND_INSTANTIATE_FUNCTION(balance);
} // namespace cutwind
