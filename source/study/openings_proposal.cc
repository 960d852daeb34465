#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/study/openings_proposal.h>

#include <boost/algorithm/string/trim.hpp>

namespace cutwind
{
  namespace
  {
    template <int dim>
    using Candidates = std::vector<Landmark<dim>>;

    template <int dim, typename Condition>
    Candidates<dim>
    those(const Candidates<dim> &all, const Condition &condition)
    {
      Candidates<dim> result;
      std::copy_if(all.begin(),
                   all.end(),
                   std::back_inserter(result),
                   condition);
      return result;
    }

    /// Those that meet the condition, if there are @p n. Otherwise all.
    template <int dim, typename Condition>
    Candidates<dim>
    preferring(const Candidates<dim> &all,
               const std::size_t      n,
               const Condition       &condition)
    {
      const Candidates<dim> best = those<dim>(all, condition);
      return best.size() >= n ? best : all;
    }

    enum class NamedRole
    {
      none,
      inlet,
      outlet,
      wall
    };

    NamedRole
    role_by_name(const std::string &name)
    {
      const std::string text =
        boost::trim_right_copy_if(canonical(name), is_digit);
      const auto has = [&](const char *word) {
        return text.find(word) != std::string::npos;
      };
      const bool is_in  = has("inlet") || has("inflow") || text == "in";
      const bool is_out = has("outlet") || has("outflow") || text == "out";
      if (has("wall"))
        return NamedRole::wall;
      if (is_in == is_out)
        return NamedRole::none;
      return is_in ? NamedRole::inlet : NamedRole::outlet;
    }

    template <int dim>
    bool
    coincide(const Landmark<dim> &a, const Landmark<dim> &b)
    {
      return std::abs(a.area - b.area) < 0.02 * a.area &&
             a.center.distance(b.center) < 0.02 * std::sqrt(a.area);
    }

    template <int dim>
    class Proposer
    {
    public:
      Proposer(const Shape<dim>      &shape,
               const Candidates<dim> &all,
               const double           boundary_area)
        : shape(shape)
        , all(all)
        , boundary_area(boundary_area)
      {}

      Proposal<dim>
      propose() const
      {
        const Candidates<dim> every_hole = of_kind("hole");
        const Candidates<dim> holes =
          those<dim>(every_hole, [speck = area_of_speck()](const auto &hole) {
            return hole.area > speck;
          });

        Proposal<dim> result{named(NamedRole::inlet),
                             named(NamedRole::outlet),
                             "It follows the names of the solids."};


        const auto n_taken = [&](const auto &condition) {
          return those<dim>(result.inlets, condition).size() +
                 those<dim>(result.outlets, condition).size();
        };
        std::size_t n_ends =
          n_taken([](const auto &part) { return part.kind != "solid"; });
        if (holes.size() >= 2 && !is_immersed())
          {
            result =
              completed({},
                        holes,
                        "These are the holes. Which is the inlet is a guess.");
            n_ends = 0;
          }
        else if (result.inlets.empty() || result.outlets.empty())
          result = guess(result, holes);


        const std::size_t closed_holes =
          every_hole.size() -
          n_taken([](const auto &part) { return part.kind == "hole"; });
        if (closed_holes > 0)
          result.reason += concatenate(" That ",
                                       closed_holes,
                                       closed_holes == 1 ? " hole is a wall" :
                                                           " holes are walls",
                                       " is a guess.");
        if (n_ends > 0)
          result.reason +=
            " Of a solid that runs round the fluid, only the end is taken.";
        if (n_taken(tells) + n_ends < those<dim>(all, tells).size())
          result.reason += " A solid is left out although its name suggests an "
                           "opening, which is a guess.";
        return result;
      }

    private:
      static bool
      tells(const Landmark<dim> &part)
      {
        const NamedRole role = role_by_name(part.text);
        return part.kind == "solid" &&
               (role == NamedRole::inlet || role == NamedRole::outlet);
      }

      /// Without those that the box cuts off.
      Candidates<dim>
      of_kind(const std::string &kind) const
      {
        const Grid<dim> &grid = shape.grid;
        return those<dim>(all, [&](const auto &part) {
          for (unsigned int d = 0; d < dim; ++d)
            if (part.center[d] < grid.lower_corner[d] - grid.h[d] / 2. ||
                part.center[d] > grid.upper_corner[d] + grid.h[d] / 2.)
              return false;
          return part.kind == kind;
        });
      }

      /// Whether the fluid lies all round the part's centre, as for the wall of
      /// a tube or the ring round a nozzle. The end of a tube has it on one
      /// side.
      bool
      encircles_fluid(const Landmark<dim> &part) const
      {
        const Grid<dim> &grid = shape.grid;
        for (unsigned int side = 0; side < 2 * dim; ++side)
          {
            const unsigned int d     = side / 2;
            const double       reach = part.kind == "solid" ? 0.02 : 0.08;
            Point<dim>         point = part.center;
            point[d] += (side % 2 == 0 ? -reach : reach) * std::sqrt(part.area);
            if (point[d] <= grid.lower_corner[d] ||
                point[d] >= grid.upper_corner[d] || !shape.contains(point))
              return false;
          }
        return true;
      }

      /// Whether the surface is a body in a stream: the fluid covers most of a
      /// side of the box on which the surface has nothing.
      bool
      is_immersed() const
      {
        const Tensor<1, dim> size =
          shape.grid.upper_corner - shape.grid.lower_corner;
        for (const Landmark<dim> &side : of_kind("side"))
          {
            const unsigned int d        = side.text[0] - 'x';
            const auto         is_on_it = [&](const auto &part) {
              return part.kind != "side" &&
                     std::abs(part.center[d] - side.center[d]) < 1e-3 * size[d];
            };
            if (side.area > 0.9 * product(size) / size[d] &&
                std::none_of(all.begin(), all.end(), is_on_it))
              return true;
          }
        return false;
      }

      /// Holes up to this area are faults of the mesh. Larger ones count as
      /// such
      /// beside caps that are small enough to be the ends of tubes.
      double
      area_of_speck() const
      {
        const Candidates<dim> ends =
          those<dim>(of_kind("flat cap"), [&](const auto &cap) {
            return cap.area < boundary_area / 20. && !encircles_fluid(cap);
          });
        double largest = 0.;
        for (const Landmark<dim> &end : ends)
          largest = std::max(largest, end.area);
        return std::clamp(ends.size() >= 2 ? largest / 30. : 0.,
                          1e-4 * boundary_area,
                          1e-3 * boundary_area);
      }

      /// The nearest cap that fits a solid as the end of a tube, or else the
      /// solid. A round tube whose ends of area A lie d from its centre has the
      /// area 2 A + 4 d sqrt(pi A).
      Landmark<dim>
      end_of(const Landmark<dim> &solid) const
      {
        Landmark<dim> end     = solid;
        double        nearest = std::numeric_limits<double>::max();
        for (const Landmark<dim> &cap : of_kind("flat cap"))
          {
            // A flat ring has no end.
            if (coincide(cap, solid))
              return solid;
            const double d = cap.center.distance(solid.center);
            const double tube =
              2. * cap.area +
              4. * d * std::sqrt(dealii::numbers::PI * cap.area);
            if (d < nearest && tube < 2. * solid.area &&
                solid.area < 2. * tube && !encircles_fluid(cap))
              {
                end     = cap;
                nearest = d;
              }
          }
        return end;
      }

      /// The solids with such a name. If all run round the fluid, their ends.
      Candidates<dim>
      named(const NamedRole role) const
      {
        Candidates<dim> parts =
          preferring<dim>(those<dim>(of_kind("solid"),
                                     [&](const auto &solid) {
                                       return role_by_name(solid.text) == role;
                                     }),
                          1,
                          [&](const auto &solid) {
                            return !encircles_fluid(solid);
                          });
        for (Landmark<dim> &part : parts)
          if (encircles_fluid(part))
            part = end_of(part);
        return parts;
      }

      /// At least @p n flat caps if there are as many, beside those @p taken.
      /// Those that are solids of their own are preferred, and go by name.
      Candidates<dim>
      small_caps(const Candidates<dim> &taken, const std::size_t n) const
      {
        const Candidates<dim> solids = of_kind("solid");
        Candidates<dim>       faces  = of_kind("flat cap");
        // The ends of a loop may face each other.
        if (faces.size() < 2)
          for (const Landmark<dim> &face : of_kind("inner face"))
            faces.push_back(face);

        Candidates<dim> caps;
        for (Landmark<dim> cap : faces)
          if (const auto is_same =
                [&](const auto &part) { return coincide(part, cap); };
              std::none_of(taken.begin(), taken.end(), is_same))
            {
              const auto solid =
                std::find_if(solids.begin(), solids.end(), is_same);
              const bool is_ring = encircles_fluid(cap);
              if (solid != solids.end())
                cap = *solid;
              if (!is_ring && role_by_name(cap.text) != NamedRole::wall)
                caps.push_back(cap);
            }
        caps = preferring<dim>(caps, n, [](const auto &cap) {
          return cap.kind == "solid";
        });
        std::stable_sort(caps.begin(),
                         caps.end(),
                         [](const auto &a, const auto &b) {
                           return a.area < b.area;
                         });

        // The ends of a tank are far larger than its nozzles.
        double area = 0.;
        for (std::size_t i = 0; i < caps.size(); ++i)
          if (i >= n && caps[i].area > 10. * caps[i - 1].area)
            caps.resize(i);
          else
            area += caps[i].area;
        if (caps.size() <= n || area < boundary_area / 2.)
          return caps;

        // The walls are flat too, as a duct's. Of the smallest faces, its other
        // end is the farthest.
        const Point<dim> first = (taken.empty() ? caps : taken)[0].center;
        Landmark<dim>    other = caps[n - 1];
        for (const Landmark<dim> &cap : caps)
          if (cap.area < 1.02 * caps[n - 1].area &&
              cap.center.distance(first) > other.center.distance(first))
            other = cap;
        caps.resize(n);
        caps.back() = other;
        return caps;
      }

      /// Adds the parts to the list that is empty. If both are, the largest is
      /// the inlet, and of equal ones the lowest.
      static Proposal<dim>
      completed(Proposal<dim>      proposal,
                Candidates<dim>    parts,
                const std::string &reason)
      {
        std::stable_sort(parts.begin(),
                         parts.end(),
                         [](const auto &a, const auto &b) {
                           return a.area > b.area;
                         });
        if (proposal.inlets.empty())
          {
            auto inlet = parts.begin();
            for (auto part = parts.begin(); part != parts.end(); ++part)
              {
                double rise = 0.;
                for (unsigned int d = 0; d < dim; ++d)
                  rise += part->center[d] - inlet->center[d];
                if (part->area > 0.99 * parts[0].area && rise < 0.)
                  inlet = part;
              }
            proposal.inlets = {*inlet};
            parts.erase(inlet);
          }
        proposal.outlets.insert(proposal.outlets.end(),
                                parts.begin(),
                                parts.end());
        proposal.reason = reason;
        return proposal;
      }

      /// Where neither the holes nor the names give both ends.
      Proposal<dim>
      guess(const Proposal<dim> &by_name, Candidates<dim> parts) const
      {
        Candidates<dim> taken = parts;
        for (const auto *list : {&by_name.inlets, &by_name.outlets})
          taken.insert(taken.end(), list->begin(), list->end());

        const std::size_t needed = taken.size() > parts.size() ? 1 : 2;
        if (parts.size() < needed)
          for (const Landmark<dim> &cap :
               small_caps(taken, needed - parts.size()))
            parts.push_back(cap);
        if (parts.size() >= needed && !is_immersed())
          return completed(by_name,
                           parts,
                           "It is a guess, from the parts' sizes.");

        // A sample is commonly crossed between two opposite sides.
        Candidates<dim> ends = preferring<dim>(all, 2, [](const auto &part) {
          return part.kind == "side";
        });
        for (std::size_t i = 0; i + 1 < ends.size(); ++i)
          if (ends[i].kind == "side" && ends[i].text[0] == ends[i + 1].text[0])
            return {{ends[i]},
                    {ends[i + 1]},
                    "It is a guess: the first two sides that lie opposite."};
        return {{ends[0]}, {ends[1]}, "It is a mere guess."};
      }

      const Shape<dim>      &shape;
      const Candidates<dim> &all;
      const double           boundary_area;
    };
  } // namespace

  template <int dim>
  Proposal<dim>
  propose_openings(const Shape<dim>                 &shape,
                   const std::vector<Landmark<dim>> &candidates,
                   const double                      boundary_area)
  {
    AssertIndexRange(1, candidates.size());
    return Proposer<dim>(shape, candidates, boundary_area).propose();
  }

  CUTWIND_INSTANTIATE_FUNCTION(propose_openings);
} // namespace cutwind
