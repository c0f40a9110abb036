package shop;

import jakarta.annotation.Resource;
import jakarta.ejb.Stateless;
import javax.sql.DataSource;

/** Names its archive's version and the database that it reaches. */
@Stateless
public class PricesBean implements Prices {
    @Resource(lookup = "java:/ShopDS")
    private DataSource source;

    public String describe() throws Exception {
        try (var version = getClass().getResourceAsStream("/version.txt");
                var connection = source.getConnection()) {
            return new String(version.readAllBytes()) + " from " + connection.getCatalog();
        }
    }
}
