"""Runs a real Home Assistant with the devices in FOLDER/plan.json. Start it with Home Assistant's Python.

    python server.py FOLDER [SECONDS]

Its web server is up for SECONDS before it has any states or automations, as on a small computer.
"""

import asyncio
import json
import sys
from datetime import timedelta
from pathlib import Path

from aiohttp import ThreadedResolver
from homeassistant import auth, bootstrap, config, config_entries, core, core_config, helpers, loader, setup
from homeassistant.const import EntityCategory
from homeassistant.helpers import aiohttp_client, area_registry, device_registry, entity_registry


async def furnish(hass, plan):
    """Do what its owner and its integrations would have done before the trial."""
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    await hass.config_entries.flow.async_configure(
        flow["flow_id"], {"broker": "127.0.0.1", "port": plan["broker"]}
    )
    (entry,) = hass.config_entries.async_entries("mqtt")  # Each device needs some entry to belong to.
    areas, devices, entities = (
        each.async_get(hass) for each in (area_registry, device_registry, entity_registry)
    )
    for each in plan["entities"]:
        device = None
        if name := each["device"]:
            device = devices.async_get_or_create(
                config_entry_id=entry.entry_id, identifiers={(each["platform"], name)}, name=name
            ).id
            if each["area"]:
                devices.async_update_device(device, area_id=areas.async_get_or_create(each["area"]).id)
        domain, _, object_id = each["id"].partition(".")
        entities.async_get_or_create(
            domain,
            each["platform"],
            each["id"],
            suggested_object_id=object_id,
            device_id=device,
            entity_category=each["category"] and EntityCategory(each["category"]),
        )
    attributes = {each["id"]: each["attributes"] for each in plan["entities"]}
    for time, entity, state in plan["history"]:
        hass.states.async_set(entity, state, attributes[entity], timestamp=time)
    tokens = {}
    for name, group in (("owner", "system-admin"), ("user", "system-users")):
        user = await hass.auth.async_create_user(name, group_ids=[group])
        refresh = await hass.auth.async_create_refresh_token(
            user,
            client_name="trial",
            token_type=auth.models.TOKEN_TYPE_LONG_LIVED_ACCESS_TOKEN,
            access_token_expiration=timedelta(days=1),
        )
        tokens[name] = hass.auth.async_create_access_token(refresh)
    print(json.dumps(tokens), flush=True)


async def main(folder, delay):
    plan = json.loads((folder / "plan.json").read_text())
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    aiohttp_client._async_make_resolver = lambda _: ThreadedResolver()  # Its own needs a network, for mDNS.
    loader.async_setup(hass)
    yaml = await config.async_hass_config_yaml(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, yaml)
    await bootstrap.async_load_base_functionality(hass)
    await core_config.async_process_ha_core_config(hass, yaml["homeassistant"])
    helpers.recorder.async_initialize_recorder(hass)
    for name in ("homeassistant", "http", "recorder", "websocket_api"):
        assert await setup.async_setup_component(hass, name, yaml), name
    if delay:
        await hass.http.start()
        hass.http.start = lambda: asyncio.sleep(0)
    for name in yaml:
        assert await setup.async_setup_component(hass, name, yaml), name
    await asyncio.sleep(delay)
    if not hass.config_entries.async_entries("mqtt"):
        await furnish(hass, plan)
    for each in plan["entities"]:
        hass.states.async_set(each["id"], each["state"], each["attributes"])

    async def started(_):
        await helpers.recorder.get_instance(hass).async_block_till_done()
        print("started", flush=True)

    hass.bus.async_listen_once("homeassistant_started", started)
    await hass.async_run()


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1]).resolve(), float(sys.argv[2]) if sys.argv[2:] else 0))
