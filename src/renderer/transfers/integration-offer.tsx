export const IntegrationOffer = (): null => null;
