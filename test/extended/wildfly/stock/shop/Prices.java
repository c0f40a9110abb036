package shop;

@jakarta.ejb.Remote
public interface Prices {
    String describe() throws Exception;
}
