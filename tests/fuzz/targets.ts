import { bbsTargets } from "./targets/bbs.ts";
import { channelTargets } from "./targets/channel.ts";
import { credentialTargets } from "./targets/credentials.ts";
import { entityTargets } from "./targets/entity.ts";
import { httpTargets } from "./targets/http.ts";
import { registryTargets } from "./targets/registry.ts";
import { routingTargets } from "./targets/routing.ts";
import { textTargets } from "./targets/text.ts";
import { vaultTargets } from "./targets/vault.ts";
import { w3cTargets } from "./targets/w3c.ts";

export const targets = Object.entries({
  ...textTargets,
  ...bbsTargets,
  ...credentialTargets,
  ...httpTargets,
  ...vaultTargets,
  ...routingTargets,
  ...channelTargets,
  ...entityTargets,
  ...registryTargets,
  ...w3cTargets,
});
