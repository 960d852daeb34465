#include <cutwind/base/collective.h>
#include <cutwind/base/exceptions.h>

#include <cutwind/output/checkpoint.h>

#include <deal.II/base/mpi.h>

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
    checksum(const std::string_view bytes)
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

    std::string
    records_of(const State &state, const std::size_t n_modes)
    {
      std::string records(state.cells.size() * record_size(n_modes), '\0');
      for (std::size_t c = 0; c < state.cells.size(); ++c)
        {
          char *record = &records[c * record_size(n_modes)];
          std::memcpy(record, &state.cells[c], sizeof(CellId));
          std::memcpy(record + sizeof(CellId),
                      &state.coefficients[c * n_modes],
                      n_modes * sizeof(double));
        }
      return records;
    }

    /// Collective. The sum over the records of all ranks, which does not depend
    /// on their order.
    std::string
    checksum_of_all(const std::string_view records,
                    const std::size_t      n_modes,
                    MPI_Comm               communicator)
    {
      std::uint64_t sum = 0;
      for (std::size_t first = 0; first < records.size();
           first += record_size(n_modes))
        sum += checksum(records.substr(first, record_size(n_modes)));
      return std::to_string(dealii::Utilities::MPI::sum(sum, communicator));
    }

    /// MPI counts in int.
    constexpr std::size_t most_bytes_at_once = std::size_t{1} << 30U;

    /// Collective. Each rank puts its @p bytes at its @p offset of an existing
    /// file. Returns whether this rank has succeeded.
    bool
    write_side_by_side(const Path         &path,
                       const std::uint64_t offset,
                       const std::string  &bytes,
                       MPI_Comm            communicator)
    {
      MPI_File file = MPI_FILE_NULL;
      if (MPI_File_open(communicator,
                        path.c_str(),
                        MPI_MODE_WRONLY,
                        MPI_INFO_NULL,
                        &file) != MPI_SUCCESS)
        return false;
      bool       is_written = true;
      const auto longest =
        dealii::Utilities::MPI::max<std::uint64_t>(bytes.size(), communicator);
      for (std::size_t done = 0; done < longest; done += most_bytes_at_once)
        {
          const std::size_t first = std::min(done, bytes.size());
          const int         size  = static_cast<int>(
            std::min(bytes.size() - first, most_bytes_at_once));
          int        count = 0;
          MPI_Status status;
          is_written &=
            MPI_File_write_at_all(file,
                                  static_cast<MPI_Offset>(offset) +
                                    static_cast<MPI_Offset>(first),
                                  &bytes[first],
                                  size,
                                  MPI_BYTE,
                                  &status) == MPI_SUCCESS &&
            MPI_Get_count(&status, MPI_BYTE, &count) == MPI_SUCCESS &&
            count == size;
        }
      is_written &= MPI_File_sync(file) == MPI_SUCCESS;
      return MPI_File_close(&file) == MPI_SUCCESS && is_written;
    }

    template <typename List>
    std::string
    list_text(const List &numbers)
    {
      std::string text;
      for (const double entry : numbers)
        text += (text.empty() ? "" : " ") + exact_text(entry);
      return text;
    }

    std::vector<double>
    numbers_in(const std::string &list)
    {
      std::istringstream  text(list);
      std::vector<double> numbers;
      for (std::string word; text >> word;)
        numbers.push_back(std::strtod(word.c_str(), nullptr));
      return numbers;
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

    const std::string records = records_of(state, n_modes);
    header.insert(
      {{"step", std::to_string(state.step)},
       {"inflow", exact_text(state.inflow)},
       {"outflow", exact_text(state.outflow)},
       {"budget", list_text(state.budget.entries)},
       {"mean time", exact_text(state.mean_time)},
       {"modes", std::to_string(n_modes)},
       {"cells",
        std::to_string(dealii::Utilities::MPI::sum(n_own, communicator))},
       {"checksum", checksum_of_all(records, n_modes, communicator)}});
    if (!state.flow_figures.empty())
      header["flow figures"] = list_text(state.flow_figures);
    if (!state.flow_measures.empty())
      header["flow measures"] = list_text(state.flow_measures);
    std::string   text        = header_text(header);
    std::uint64_t header_size = text.size();
    MPI_Bcast(&header_size, 1, MPI_UINT64_T, 0, communicator);

    const Path newest = folder / name;
    try
      {
        // Rank 0's records follow the header, so one rank needs no MPI-IO.
        collectively(communicator, [&]() {
          if (rank != 0)
            return;
          if (!(std::ofstream(partial(newest), std::ios::binary)
                << text << records << std::flush))
            throw_write_error(newest);
          synchronize(partial(newest));
        });
        const bool is_written =
          dealii::Utilities::MPI::n_mpi_processes(communicator) == 1 ||
          write_side_by_side(partial(newest),
                             header_size +
                               (up_to_own - n_own) * record_size(n_modes),
                             rank == 0 ? std::string() : records,
                             communicator);
        collectively(communicator, [&]() {
          if (!is_written)
            throw_write_error(newest);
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

  Checkpoint::Checkpoint(const Path        &folder,
                         MPI_Comm           communicator,
                         const std::string &newest)
    : communicator(communicator)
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

    const std::size_t   n_modes = std::stoull(header.at("modes"));
    const std::uint64_t n_cells = std::stoull(header.at("cells"));
    const auto offset = [&, start = static_cast<std::uint64_t>(in.tellg())](
                          const unsigned int rank) {
      return start + n_cells * rank /
                       dealii::Utilities::MPI::n_mpi_processes(communicator) *
                       record_size(n_modes);
    };
    const std::uint64_t size =
      offset(dealii::Utilities::MPI::n_mpi_processes(communicator));
    if (std::filesystem::file_size(file) < size)
      throw Damaged("it is cut short");

    const unsigned int rank =
      dealii::Utilities::MPI::this_mpi_process(communicator);
    records.assign(offset(rank + 1) - offset(rank), '\0');
    in.seekg(static_cast<std::streamoff>(offset(rank)))
      .read(records.data(), static_cast<std::streamsize>(records.size()));
    if (checksum_of_all(records, n_modes, communicator) !=
          header.at("checksum") ||
        std::filesystem::file_size(file) > size)
      throw Damaged("the checksum of its coefficients is wrong");
  }

  void
  Checkpoint::read(State &state) const
  {
    state.step    = std::stoull(header.at("step"));
    state.inflow  = std::strtod(header.at("inflow").c_str(), nullptr);
    state.outflow = std::strtod(header.at("outflow").c_str(), nullptr);

    if (header.count("time") > 0)
      state.time = std::strtod(header.at("time").c_str(), nullptr);

    if (header.count("flow figures") > 0)
      state.flow_figures = numbers_in(header.at("flow figures"));
    if (header.count("flow measures") > 0)
      state.flow_measures = numbers_in(header.at("flow measures"));

    // Version 1.0 kept only the totals.
    if (header.count("mean time") > 0)
      state.mean_time = std::strtod(header.at("mean time").c_str(), nullptr);
    if (header.count("budget") > 0)
      {
        const std::vector<double> entries = numbers_in(header.at("budget"));
        state.budget.entries =
          std::valarray<double>(entries.data(), entries.size());
      }

    const std::size_t n_modes = std::stoull(header.at("modes"));
    state.coefficients.resize(state.cells.size() * n_modes);
    std::size_t n_found = 0;
    for (unsigned int rank = 0;
         rank < dealii::Utilities::MPI::n_mpi_processes(communicator);
         ++rank)
      {
        const std::string share = broadcast(communicator, records, rank);
        for (std::size_t first = 0; first < share.size();
             first += record_size(n_modes))
          {
            CellId cell = 0;
            std::memcpy(&cell, &share[first], sizeof(CellId));
            if (const auto own = std::lower_bound(state.cells.begin(),
                                                  state.cells.end(),
                                                  cell);
                own != state.cells.end() && *own == cell)
              {
                std::memcpy(
                  &state.coefficients[(own - state.cells.begin()) * n_modes],
                  &share[first + sizeof(CellId)],
                  n_modes * sizeof(double));
                ++n_found;
              }
          }
      }
    if (dealii::Utilities::MPI::max(n_found != state.cells.size() ? 1 : 0,
                                    communicator) > 0)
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
