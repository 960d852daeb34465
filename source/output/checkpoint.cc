#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>

#include <cutwind/output/checkpoint.h>

#include <boost/endian/conversion.hpp>

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>

namespace cutwind
{
  namespace
  {
    const std::string      magic  = "cutwind checkpoint, format ";
    constexpr unsigned int format = 1;

    const std::string previous = ".previous";

    static_assert(boost::endian::order::native == boost::endian::order::little,
                  "The records are little-endian.");

    class Damaged : public std::runtime_error
    {
    public:
      using std::runtime_error::runtime_error;
    };

    std::uint64_t
    checksum(const std::string &bytes)
    {
      return crc32_z(0,
                     reinterpret_cast<const Bytef *>(bytes.data()),
                     bytes.size());
    }

    std::size_t
    record_size(const std::size_t n_modes)
    {
      return sizeof(CellId) + n_modes * sizeof(double);
    }

    /// Calls @p visit with each of this rank's records.
    template <typename Visit>
    void
    for_each_record(const State      &state,
                    const std::size_t n_modes,
                    const Visit      &visit)
    {
      std::string record(record_size(n_modes), '\0');
      for (std::size_t c = 0; c < state.cells.size(); ++c)
        {
          std::memcpy(record.data(), &state.cells[c], sizeof(CellId));
          std::memcpy(&record[sizeof(CellId)],
                      &state.coefficients[c * n_modes],
                      n_modes * sizeof(double));
          visit(record);
        }
    }

    /// Calls @p visit with each record of a file that is open behind its
    /// header.
    template <typename Visit>
    void
    for_each_record(std::istream           &in,
                    const CheckpointHeader &header,
                    const Visit            &visit)
    {
      std::string record(record_size(std::stoull(header.at("modes"))), '\0');
      for (std::uint64_t n = std::stoull(header.at("cells")); n > 0; --n)
        {
          if (!in.read(record.data(),
                       static_cast<std::streamsize>(record.size())))
            throw Damaged("it is cut short");
          visit(record);
        }
    }

    std::string
    budget_text(const Budget &budget)
    {
      std::string text;
      for (const double entry : budget.entries)
        text += (text.empty() ? "" : " ") + exact_text(entry);
      return text;
    }

    std::string
    header_text(const CheckpointHeader &header)
    {
      std::string text = magic + std::to_string(format) + '\n';
      for (const auto &[name, value] : header)
        text.append(name).append(" = ").append(value).append("\n");
      return text + "end " + std::to_string(checksum(text)) + '\n';
    }
  } // namespace

  void
  write_checkpoint(const Path        &folder,
                   CheckpointHeader   header,
                   const State       &state,
                   MPI_Comm           communicator,
                   const std::string &name)
  {
    int rank = 0;
    MPI_Comm_rank(communicator, &rank);

    std::uint64_t n_modes =
      state.cells.empty() ? 0 : state.coefficients.size() / state.cells.size();
    MPI_Allreduce(
      MPI_IN_PLACE, &n_modes, 1, MPI_UINT64_T, MPI_MAX, communicator);

    const std::uint64_t n_own     = state.cells.size();
    std::uint64_t       up_to_own = 0;
    MPI_Scan(&n_own, &up_to_own, 1, MPI_UINT64_T, MPI_SUM, communicator);

    // The sum of the records' checksums does not depend on their order.
    std::array<std::uint64_t, 2> totals = {{n_own, 0}};
    for_each_record(state, n_modes, [&](const std::string &record) {
      totals[1] += checksum(record);
    });
    MPI_Allreduce(
      MPI_IN_PLACE, totals.data(), 2, MPI_UINT64_T, MPI_SUM, communicator);

    header.insert({{"step", std::to_string(state.step)},
                   {"inflow", exact_text(state.inflow)},
                   {"outflow", exact_text(state.outflow)},
                   {"budget", budget_text(state.budget)},
                   {"mean time", exact_text(state.mean_time)},
                   {"modes", std::to_string(n_modes)},
                   {"cells", std::to_string(totals[0])},
                   {"checksum", std::to_string(totals[1])}});
    std::string   text        = header_text(header);
    std::uint64_t header_size = text.size();
    MPI_Bcast(&header_size, 1, MPI_UINT64_T, 0, communicator);

    const Path newest = folder / name;
    try
      {
        collectively(communicator, [&]() {
          if (rank == 0 && !(std::ofstream(partial(newest), std::ios::binary)
                             << text << std::flush))
            throw_write_error(newest);
        });
        collectively(communicator, [&]() {
          std::fstream out(partial(newest),
                           std::ios::binary | std::ios::in | std::ios::out);
          out.seekp(static_cast<std::streamoff>(
            header_size + (up_to_own - n_own) * record_size(n_modes)));
          for_each_record(state, n_modes, [&out](const std::string &record) {
            out << record;
          });
          out.close();
          if (!out)
            throw_write_error(newest);
          synchronize(partial(newest));
        });
      }
    catch (const std::exception &)
      {
        std::error_code ignored;
        std::filesystem::remove(partial(newest), ignored);
        throw;
      }

    collectively(communicator, [&]() {
      if (rank != 0)
        return;
      if (std::filesystem::exists(newest))
        std::filesystem::rename(newest, folder / (name + previous));
      std::filesystem::rename(partial(newest), newest);
      synchronize(folder);
    });
  }

  bool
  has_checkpoint(const Path &folder, const std::string &name)
  {
    std::error_code ignored;
    return std::filesystem::exists(folder / name, ignored) ||
           std::filesystem::exists(folder / (name + previous), ignored);
  }

  Checkpoint::Checkpoint(const Path &folder, const std::string &newest)
  {
    for (const std::string &name : {newest, newest + previous})
      try
        {
          if (std::filesystem::exists(folder / name))
            {
              open(folder / name);
              return;
            }
        }
      catch (const Damaged &reason)
        {
          damage = (damage ? *damage + " " : "") + (folder / name).string() +
                   " is damaged: " + reason.what() + ".";
        }
    throw InputError("Cannot resume: " +
                     damage.value_or("there is no checkpoint in \"" +
                                     folder.string() + "\"."));
  }

  void
  Checkpoint::open(const Path &file)
  {
    path = file;
    header.clear();
    std::ifstream in(file, std::ios::binary);

    std::string first_line;
    if (!std::getline(in, first_line) || first_line.rfind(magic, 0) != 0)
      throw Damaged("it does not start like a checkpoint");

    std::string text = first_line + '\n';
    std::string line;
    while (std::getline(in, line) && line.find(" = ") != std::string::npos)
      {
        text += line + '\n';
        header[line.substr(0, line.find(" = "))] =
          line.substr(line.find(" = ") + 3);
      }
    if (line != "end " + std::to_string(checksum(text)))
      throw Damaged("the checksum of its header is wrong");
    if (first_line != magic + std::to_string(format))
      throw InputError("Cannot resume: " + file.string() + " has format " +
                       first_line.substr(magic.size()) +
                       ", and this version of cutwind reads format " +
                       std::to_string(format) + ".");

    header_size       = in.tellg();
    std::uint64_t sum = 0;
    for_each_record(in, header, [&sum](const std::string &record) {
      sum += checksum(record);
    });
    if (std::to_string(sum) != header.at("checksum") || in.peek() != EOF)
      throw Damaged("the checksum of its coefficients is wrong");
  }

  void
  Checkpoint::read(State &state) const
  {
    state.step    = std::stoull(header.at("step"));
    state.inflow  = std::strtod(header.at("inflow").c_str(), nullptr);
    state.outflow = std::strtod(header.at("outflow").c_str(), nullptr);

    // Version 1.0 kept only the totals.
    if (header.count("mean time") > 0)
      state.mean_time = std::strtod(header.at("mean time").c_str(), nullptr);
    if (header.count("budget") > 0)
      {
        std::istringstream  text(header.at("budget"));
        std::vector<double> entries;
        for (std::string word; text >> word;)
          entries.push_back(std::strtod(word.c_str(), nullptr));
        state.budget.entries =
          std::valarray<double>(entries.data(), entries.size());
      }

    const std::size_t n_modes = std::stoull(header.at("modes"));
    state.coefficients.resize(state.cells.size() * n_modes);
    std::ifstream in(path, std::ios::binary);
    in.seekg(header_size);

    std::size_t n_found = 0;
    for_each_record(in, header, [&](const std::string &record) {
      CellId cell = 0;
      std::memcpy(&cell, record.data(), sizeof(CellId));
      if (const auto own =
            std::lower_bound(state.cells.begin(), state.cells.end(), cell);
          own != state.cells.end() && *own == cell)
        {
          std::memcpy(
            &state.coefficients[(own - state.cells.begin()) * n_modes],
            &record[sizeof(CellId)],
            n_modes * sizeof(double));
          ++n_found;
        }
    });
    if (n_found != state.cells.size())
      throw InputError("Cannot resume: " + path.string() +
                       " lacks cells of this mesh.");
  }

  void
  Checkpoint::set_damaged_one_aside() const
  {
    if (damage)
      std::filesystem::rename(Path(path).replace_extension(),
                              Path(path).replace_extension("damaged"));
  }
} // namespace cutwind
