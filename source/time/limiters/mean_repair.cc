#include <cutwind/time/limiters/mean_repair.h>
#include <cutwind/time/sweep.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    constexpr unsigned int local_rounds = 3;
  } // namespace

  MeanRepair::MeanRepair(const Layout        &layout,
                         const Neighborhoods &neighborhoods,
                         const Range         &range,
                         FluidBodies          bodies)
    : layout(layout)
    , neighborhoods(neighborhoods)
    , range(range)
    , tolerance(2e-13 * std::max(std::abs(range.min), std::abs(range.max)))
    , bodies(std::move(bodies))
    , is_involved(layout.packs.size() * lanes)
  {
    if (layout.message_sizes().empty())
      return;

    offers = layout.make_vector();
    for (const Slot slot : layout.owned_slots())
      for (const Link &neighbor : links(slot))
        if (!layout.is_owned(neighbor.slot))
          beside_ghosts.emplace_back(neighbor.slot, link(slot));
  }

  bool
  MeanRepair::is_interior(const Slot slot) const
  {
    return (neighborhoods.interior_lanes[slot / lanes] >> (slot % lanes) & 1) !=
           0;
  }

  MeanRepair::Link
  MeanRepair::link(const Slot slot) const
  {
    return {slot,
            is_interior(slot) ? neighborhoods.regular_volume :
                                neighborhoods.find(slot)->volume};
  }

  MeanRepair::Links
  MeanRepair::links(const Slot slot) const
  {
    Links result;
    if (!is_interior(slot))
      {
        for (const Neighborhoods::Neighbor &neighbor :
             neighborhoods.find(slot)->neighbors)
          if (std::none_of(result.begin(),
                           result.end(),
                           [&](const Link &known) {
                             return known.slot == neighbor.slot;
                           }))
            result.push_back({neighbor.slot, neighbor.volume});
        return result;
      }

    const Pack        &pack   = layout.packs[slot / lanes];
    const unsigned int lane   = slot % lanes;
    const double       volume = neighborhoods.regular_volume;
    result.push_back(
      {lane > 0 ? slot - 1 : pack.neighbors[0] * lanes + lanes - 1, volume});
    result.push_back(
      {lane < lanes - 1 ? slot + 1 : pack.neighbors[1] * lanes, volume});
    for (unsigned int side = 2; side < 2 * layout.dimension; ++side)
      result.push_back({pack.neighbors[side] * lanes + lane, volume});
    return result;
  }

  double
  MeanRepair::excess(const double mean) const
  {
    const double difference = mean - std::clamp(mean, range.min, range.max);
    return std::abs(difference) > tolerance ? difference : 0.;
  }

  double
  MeanRepair::room(const double mean, const double sign) const
  {
    return std::max(0., sign > 0. ? range.max - mean : mean - range.min);
  }

  void
  MeanRepair::involve(const Link &cell)
  {
    if (is_involved[cell.slot] == 0)
      {
        is_involved[cell.slot] = 1;
        involved.push_back(cell);
      }
  }

  void
  MeanRepair::involve_offenders(const Vector &solution)
  {
    const PackRanges               ranges(layout);
    std::vector<std::vector<Slot>> parts(ranges.size());
    ranges.for_each(
      [&](const std::size_t number, const kernels::PackRange &packs) {
        kernels::find_means_outside(packs,
                                    range.min - tolerance,
                                    range.max + tolerance,
                                    solution.data(),
                                    parts[number]);
      });

    for (const std::vector<Slot> &part : parts)
      for (const Slot slot : part)
        involve({slot, neighborhoods.regular_volume});
    for (const Slot slot : layout.irregular_slots)
      if (excess(solution[layout.position(slot)]) != 0.)
        involve(link(slot));
  }

  void
  MeanRepair::hand_to_neighbors(Vector &solution)
  {
    layout.update_ghosts(solution);
    const auto mean = [&](const Slot slot) -> double & {
      return solution[layout.position(slot)];
    };

    // The tolerance lets an excess spread by volume where there is no room.
    std::vector<std::pair<Link, double>> changes;
    const auto hand_over = [&](const Link &taker, const double offer) {
      changes.emplace_back(taker,
                           offer * (room(mean(taker.slot), offer) + tolerance));
    };

    for (const Link &giver : involved)
      {
        const double surplus = excess(mean(giver.slot));
        if (surplus == 0.)
          continue;

        const Links found        = links(giver.slot);
        double      total_room   = 0.;
        double      largest_room = tolerance;
        for (const Link &taker : found)
          {
            const double space = room(mean(taker.slot), surplus) + tolerance;
            total_room += space * taker.volume;
            largest_room = std::max(largest_room, space);
          }
        if (total_room == 0.)
          continue;

        // No neighbour is flooded: it takes its room, or the giver's excess.
        const double most = std::max(1., std::abs(surplus) / largest_room);
        const double offer =
          std::clamp(surplus * giver.volume / total_room, -most, most);
        changes.emplace_back(giver, -offer * total_room / giver.volume);
        for (const Link &taker : found)
          if (layout.is_owned(taker.slot))
            hand_over(taker, offer);
          else
            offers[layout.position(giver.slot)] = offer;
      }

    if (!offers.empty())
      {
        layout.update_ghosts(offers);
        for (const auto &[ghost, taker] : beside_ghosts)
          {
            if (const double offer = offers[layout.position(ghost)];
                offer != 0.)
              hand_over(taker, offer);
            offers[layout.position(taker.slot)] = 0.;
          }
      }

    for (const auto &[cell, change] : changes)
      {
        mean(cell.slot) += change;
        involve(cell);
      }
  }

  std::vector<MeanRepair::Balance>
  MeanRepair::balances(const Vector &solution) const
  {
    std::vector<Balance> result(bodies.count);
    for (const Link &cell : involved)
      {
        Balance     &body = result[bodies.of_slot[cell.slot]];
        const double mean = solution[layout.position(cell.slot)];
        (excess(mean) > 0. ? body.above : body.below) +=
          std::abs(excess(mean)) * cell.volume;
        body.room_above += room(mean - excess(mean), 1.) * cell.volume;
        body.room_below += room(mean - excess(mean), -1.) * cell.volume;
      }
    static_assert(sizeof(Balance) == 4 * sizeof(double));
    MPI_Allreduce(MPI_IN_PLACE,
                  result.data(),
                  static_cast<int>(4 * result.size()),
                  MPI_DOUBLE,
                  MPI_SUM,
                  layout.communicator);
    return result;
  }

  double
  MeanRepair::apply(Vector &solution)
  {
    involve_offenders(solution);
    int any = involved.empty() ? 0 : 1;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, layout.communicator);
    if (any == 0)
      return 0.;

    for (unsigned int round = 0; round < local_rounds; ++round)
      hand_to_neighbors(solution);

    std::vector<Balance> left = balances(solution);
    if (!std::all_of(left.begin(), left.end(), std::mem_fn(&Balance::fits)))
      {
        for (const Slot slot : layout.owned_slots())
          if (!left[bodies.of_slot[slot]].fits())
            involve(link(slot));
        left = balances(solution);
      }

    const auto filled = [](const double mass, const double space) {
      return mass < space ? mass / space : (mass > 0. ? 1. : 0.);
    };
    for (const Link &cell : involved)
      {
        const Balance &body = left[bodies.of_slot[cell.slot]];
        double        &mean = solution[layout.position(cell.slot)];
        mean -= excess(mean);
        mean += filled(body.above, body.room_above) * room(mean, 1.) -
                filled(body.below, body.room_below) * room(mean, -1.);
        is_involved[cell.slot] = 0;
      }
    involved.clear();

    double spilled = 0.;
    for (const Balance &body : left)
      spilled += std::max(0., body.above - body.room_above) -
                 std::max(0., body.below - body.room_below);
    return spilled;
  }
} // namespace cutwind
