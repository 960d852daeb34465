#include <cutwind/base/collective.h>
#include <cutwind/base/threads.h>

#include <cutwind/operator/stabilization/levels.h>

#include <deal.II/base/mpi.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <map>

namespace cutwind
{
  namespace
  {
    /// Rates that differ by less are equal: the rest is round-off.
    constexpr double rate_tolerance = 1e-9;

    /// Whether the cell is part of a droplet around a vertex or an edge of the
    /// grid.
    template <int dim>
    bool
    lies_in_droplet(const UpwindForm<dim> &form, const CellId cell)
    {
      const Geometry<dim> &geometry  = form.space.geometry;
      std::vector<CellId>  reached   = {cell};
      double               fractions = 0.;
      for (std::size_t next = 0; next < reached.size(); ++next)
        {
          fractions += geometry.volume_fraction(reached[next]);
          if (reached.size() > 1U << dim || fractions >= 1.)
            return false;
          for (const FaceIntegrals<dim> &face :
               form.integrals(reached[next]).faces)
            if (face.neighbor &&
                std::count(reached.begin(), reached.end(), *face.neighbor) == 0)
              reached.push_back(*face.neighbor);
        }
      return true;
    }
  } // namespace

  template <int dim>
  Levels<dim>::Levels(const UpwindForm<dim>     &form,
                      const std::vector<CellId> &seeds,
                      const double               bearable_rate,
                      const bool                 guests_are_sources)
    : form(form)
    , bearable_rate(bearable_rate)
    , guests_are_sources(guests_are_sources)
  {
    // The integrals are the dear part, and the form keeps them.
    for_each_range(
      seeds.size(), 16, [&](const std::size_t begin, const std::size_t end) {
        for (std::size_t s = begin; s < end; ++s)
          for (const FaceIntegrals<dim> &face : form.integrals(seeds[s]).faces)
            if (face.neighbor)
              form.integrals(*face.neighbor);
      });

    std::map<std::pair<double, CellId>, Patch<dim> *> waiting;
    const auto enqueue = [&](Patch<dim> &patch) {
      if (capacity(patch) < 1.)
        waiting[{capacity(patch), patch.lowest_cell}] = &patch;
    };
    for (const CellId cell : seeds)
      enqueue(living_patch(cell));

    while (!waiting.empty())
      {
        Patch<dim> &patch = *waiting.begin()->second;
        waiting.erase(waiting.begin());
        if (&living_patch(patch.lowest_cell) == &patch)
          if (Patch<dim> *successor = join_a_neighbor(patch))
            enqueue(*successor);
      }
  }

  template <int dim>
  double
  Levels<dim>::capacity(const Patch<dim> &patch) const
  {
    return patch.rate * (1. - rate_tolerance) <= bearable_rate ?
             1. :
             bearable_rate / patch.rate;
  }

  template <int dim>
  const std::vector<Patch<dim> *> &
  Levels<dim>::history(const CellId cell) const
  {
    static const std::vector<Patch<dim> *> untouched;
    const auto                             entry = histories.find(cell);
    return entry == histories.end() ? untouched : entry->second;
  }

  template <int dim>
  double
  Levels<dim>::first_death(const CellId cell) const
  {
    const std::vector<Patch<dim> *> &chain = history(cell);
    return chain.empty() ? 1. : chain.front()->death;
  }

  template <int dim>
  Patch<dim> &
  Levels<dim>::living_patch(const CellId cell)
  {
    std::vector<Patch<dim> *> &chain = histories[cell];
    if (chain.empty())
      chain.push_back(&patches.emplace_back(form, cell));
    return *chain.back();
  }

  template <int dim>
  std::vector<typename Levels<dim>::Candidate>
  Levels<dim>::neighbors(const Patch<dim> &patch)
  {
    std::vector<Candidate> candidates;
    for (const auto &member : patch.members)
      for (unsigned int f = 0; f < 2 * dim; ++f)
        if (const auto neighbor = form.integrals(member.cell).faces[f].neighbor;
            neighbor && patch.find(*neighbor) == nullptr)
          {
            Patch<dim> &host = living_patch(*neighbor);
            if (std::any_of(candidates.begin(),
                            candidates.end(),
                            [&](const Candidate &known) {
                              return known.host == &host;
                            }))
              continue;

            Index<dim> shift = host.find(*neighbor)->position;
            shift[f / 2] += f % 2 == 0 ? 1 : -1;
            for (unsigned int d = 0; d < dim; ++d)
              shift[d] -= member.position[d];
            candidates.push_back({&host, shift});
          }

    std::sort(candidates.begin(),
              candidates.end(),
              [](const Candidate &a, const Candidate &b) {
                return a.host->lowest_cell < b.host->lowest_cell;
              });
    return candidates;
  }

  template <int dim>
  Patch<dim> *
  Levels<dim>::join_a_neighbor(Patch<dim> &patch)
  {
    const double                 level = std::max(capacity(patch), patch.birth);
    const std::vector<Candidate> candidates = neighbors(patch);
    if (candidates.empty())
      {
        patch.death = level;
        pockets.push_back(&patch);
        return nullptr;
      }

    std::vector<std::optional<Patch<dim>>> unions(candidates.size());
    for_each_range(
      candidates.size(),
      form.space.n_modes < 10 ? candidates.size() : 1,
      [&](const std::size_t begin, const std::size_t end) {
        for (std::size_t c = begin; c < end; ++c)
          if (const auto &[host, shift] = candidates[c]; Patch<dim>::may_unite(
                form.space.geometry.grid, *host, patch, shift))
            unions[c].emplace(form, *host, patch, shift, guests_are_sources);
      });

    // A droplet unites at any rate and ends as a pocket, or it would set the
    // step.
    const double rate_to_beat = lies_in_droplet(form, patch.lowest_cell) ?
                                  std::numeric_limits<double>::infinity() :
                                  patch.rate;
    std::optional<std::size_t> best;
    for (std::size_t c = 0; c < unions.size(); ++c)
      if (unions[c] &&
          unions[c]->rate <
            (1. - rate_tolerance) * (best ? unions[*best]->rate : rate_to_beat))
        best = c;
    if (!best)
      {
        stranded.push_back(&patch);
        return nullptr;
      }

    Patch<dim> &successor = patches.emplace_back(std::move(*unions[*best]));
    successor.birth = patch.death = candidates[*best].host->death = level;
    for (const auto &member : successor.members)
      histories[member.cell].push_back(&successor);
    return &successor;
  }

  template <int dim>
  std::uint64_t
  Levels<dim>::fingerprint(const CellId cell) const
  {
    std::size_t hash = 0;
    for (const Patch<dim> *patch : history(cell))
      if (patch->members.size() > 1 || patch->death < 1.)
        {
          boost::hash_combine(hash, patch->death);
          for (const auto &member : patch->members)
            boost::hash_combine(hash,
                                2 * member.cell + (member.is_source ? 1 : 0));
        }
    return hash;
  }

  // A patch decides by its neighbours alone. So if each rank sees the owners'
  // histories as far as its patches and their neighbours reach, then no
  // decision can be the first that differs from those of a single rank.
  template <int dim>
  bool
  Levels<dim>::agrees_with_other_ranks() const
  {
    const Geometry<dim> &geometry = form.space.geometry;
    std::vector<CellId>  cells    = dilate<dim>(geometry.ghost_cells(),
                                            Patch<dim>::max_span,
                                            geometry.grid.n_cells,
                                            geometry.grid.periodic);
    cells.erase(std::remove_if(cells.begin(),
                               cells.end(),
                               [&](const CellId cell) {
                                 return geometry.is_owned(cell);
                               }),
                cells.end());

    const std::vector<unsigned int> owners = geometry.partition.owners(cells);
    Mail                            claims;
    for (std::size_t i = 0; i < cells.size(); ++i)
      claims[owners[i]].insert(claims[owners[i]].end(),
                               {cells[i], fingerprint(cells[i])});

    unsigned int n_differences = 0;
    for (const auto &entry : cutwind::exchange(geometry.communicator(), claims))
      for (std::size_t i = 0; i < entry.second.size(); i += 2)
        if (fingerprint(entry.second[i]) != entry.second[i + 1])
          ++n_differences;
    return dealii::Utilities::MPI::max(n_differences,
                                       geometry.communicator()) == 0;
  }

  template <int dim>
  std::unique_ptr<const Levels<dim>>
  Levels<dim>::build(const UpwindForm<dim> &form,
                     const double           bearable_rate,
                     const bool             guests_are_sources)
  {
    const Geometry<dim> &geometry = form.space.geometry;
    const auto          &n_blocks = geometry.partition.n_blocks;
    for (int distance = 1;; distance *= 2)
      {
        std::unique_ptr<const Levels> levels;
        collectively(geometry.communicator(), [&]() {
          levels =
            std::make_unique<const Levels>(form,
                                           geometry.partial_cells(distance),
                                           bearable_rate,
                                           guests_are_sources);
        });
        if (dealii::Utilities::MPI::n_mpi_processes(geometry.communicator()) ==
              1 ||
            distance >= *std::max_element(n_blocks.begin(), n_blocks.end()) ||
            levels->agrees_with_other_ranks())
          return levels;
      }
  }

  template class Levels<1>;
  template class Levels<2>;
  template class Levels<3>;
} // namespace cutwind
