package shop;

import jakarta.ejb.Singleton;
import java.util.UUID;
import javax.naming.InitialContext;

@Singleton
public class Till {
    private final String life = UUID.randomUUID().toString();

    /** Differs after a redeployment. */
    public String life() {
        return life;
    }

    /** An injected reference would tie this module's life to the other's. */
    public String prices() throws Exception {
        return InitialContext.<Prices>doLookup("java:global/prices/PricesBean!shop.Prices").describe();
    }
}
